/** What Parquet and Arrow share: named columns in groups of rows, perhaps with pandas's account of its index. */
import { isUtf8 } from 'node:buffer';
import { InputError, messageOf } from '../../../schemas/errors.js';
import { selfNamedPair, usualPair } from '../columns/names.js';
import { SAMPLE_LINES } from '../detect/sample.js';
import type { GraphFile } from '../formats/context.js';
import { openRecords } from '../formats/records.js';

export interface RowGroup {
  readonly length: number;
  /** The group's first `rows` values of a column. */
  column(at: number, rows: number): Promise<ArrayLike<unknown>>;
}

export interface ColumnarTable {
  readonly names: readonly string[];
  readonly groups: readonly RowGroup[];
  /** The metadata under the key `pandas`. */
  readonly pandas?: string;
}

/** An index of evenly spaced numbers, which pandas describes in place of storing it. */
interface RangeIndex {
  readonly name: string;
  readonly start: number;
  readonly step: number;
}

/** For a library's failure on a file. */
export function unreadable({ reading }: GraphFile, form: string, error: unknown): InputError {
  return error instanceof InputError
    ? error
    : new InputError(`${reading.name}: cannot be read as ${form} (${messageOf(error)})`);
}

/** Binary ids stay bytes, and are refused: decoding them by force would make different ids equal. */
export function stringFromBytes(bytes?: Uint8Array): unknown {
  return bytes && isUtf8(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()
    : bytes;
}

/** Reads only the columns that are used, and yields the share done every so often. */
export async function* readColumns(file: GraphFile, table: ColumnarTable): AsyncGenerator<number> {
  const { graph, reading } = file;
  const { stored, range } = indexOf(table);
  const names = [...table.names, ...(range ? [range.name] : [])];
  const groups = table.groups.filter(({ length }) => length > 0);
  const total = groups.reduce((sum, { length }) => sum + length, 0);
  // An empty part says nothing about its table.
  if (total === 0 && file.table.isFolder) return;
  const read = (group: RowGroup, start: number, at: number, rows: number) =>
    range && at === table.names.length
      ? Promise.resolve(Array.from({ length: rows }, (_, row) => range.start + (start + row) * range.step))
      : group.column(at, rows);

  const sample: unknown[][] = [];
  for (const group of needsValues(file, names) ? groups : []) {
    const [start, rows] = [sample.length, Math.min(group.length, SAMPLE_LINES - sample.length)];
    if (rows === 0) break;
    // A column that cannot be decoded is a fault only if it is used.
    const columns = await Promise.all(names.map((_, at) => read(group, start, at, rows).catch(() => [{}])));
    for (let row = 0; row < rows; row++) sample.push(columns.map((column) => column[row]));
  }
  const index = range ? [table.names.length] : stored;
  const records = openRecords(file, { width: names.length, names, rows: sample, index }, reading.format);

  let start = 0;
  for (const group of groups) {
    const columns: ArrayLike<unknown>[] = [];
    for (const at of records.columns) {
      columns[at] = await read(group, start, at, group.length).catch((error: unknown) => {
        throw unreadable(file, reading.format, error);
      });
    }
    let row = 0;
    const fields = (at: number) => columns[at][row];
    for (; row < group.length; row++) {
      records.add(start + row + 1, fields);
      if (graph.edges.hasFullBatch) yield (start + row) / total;
    }
    start += group.length;
  }
}

/** Sampling decodes every column, so it is spared where the options or the names decide. */
function needsValues({ graph: { options } }: GraphFile, names: readonly string[]): boolean {
  if (options.format === 'matrix') return true;
  const told = options.nodeColumn !== undefined && options.dimensionColumn !== undefined;
  return !told && selfNamedPair(names) === undefined && usualPair(names)?.some((at) => at > 1) !== false;
}

function indexOf({ names, pandas = '{}' }: ColumnarTable): { stored: number[]; range?: RangeIndex } {
  try {
    const { index_columns: entries = [] } = JSON.parse(pandas) as {
      index_columns?: (string | Partial<RangeIndex>)[];
    };
    const stored = entries
      .map((entry) => (typeof entry === 'string' ? names.indexOf(entry) : -1))
      .filter((at) => at >= 0);
    const isNamedRange = (entry: string | Partial<RangeIndex>): entry is RangeIndex =>
      typeof entry === 'object' && typeof entry.name === 'string' && !names.includes(entry.name);
    return { stored, range: entries.find(isNamedRange) };
  } catch {
    // Another program's metadata, under the same key.
    return { stored: [] };
  }
}
