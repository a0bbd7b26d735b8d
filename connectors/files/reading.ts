/** How a file was read. A silent misread is the worst outcome, so every assumption is on record. */
import { InputError } from '../../schemas/errors.js';
import { SEPARATORS } from '../../schemas/options/files.js';
import { counted, listed } from '../wording.js';

export interface ReadReport {
  readonly name: string;
  format: string;
  /** Such as gzip and the encoding. */
  readonly wrapping: string[];
  separator?: string;
  /** The header's line, or false for none. Absent where the format has no such thing. */
  header?: number | false;
  node?: string;
  dimension?: string;
  /** The columns of the edges' values, by what they hold, such as `time`. */
  readonly values: Record<string, string>;
  ignoredColumns: readonly string[];
  undirected: boolean;
  /** Rows that were read as data. */
  rows: number;
  readonly skipped: Record<Skipped, number>;
  /** Where the first bad row is, and its cause. */
  firstBadRow?: string;
  readonly notes: string[];
}

type Skipped = 'title line' | 'comment' | 'blank row' | 'repeated header' | 'bad row';

export function newReport(name: string): ReadReport {
  const skipped = { 'title line': 0, comment: 0, 'blank row': 0, 'repeated header': 0, 'bad row': 0 };
  return {
    name,
    format: 'edges',
    wrapping: [],
    values: {},
    ignoredColumns: [],
    undirected: false,
    rows: 0,
    skipped,
    notes: [],
  };
}

/** `place` is such as "line 3". */
export function faultAt({ name }: ReadReport, place: string, cause: string): InputError {
  return new InputError(`${name}, ${place}: ${cause}`);
}

export function separatorName(separator: string): string {
  return Object.entries(SEPARATORS).find(([, text]) => text === separator)?.[0] ?? `"${separator}"`;
}

/** The summary's line on one file. */
export function describeReport(reading: ReadReport): string {
  const { separator, header, node, dimension, ignoredColumns, firstBadRow } = reading;
  const form = [reading.format, ...reading.wrapping];
  if (separator !== undefined) form.push(`${separatorName(separator)}-separated`);
  if (header !== undefined) form.push(header === false ? 'no header' : `header on line ${header}`);
  const parts = [form.join(', ')];
  if (node && dimension) {
    const roles = Object.entries({ node, dimension, ...reading.values }).map((role) => role.join(' = '));
    parts.push([...roles, ...(reading.undirected ? ['both directions'] : [])].join(', '));
  }
  if (ignoredColumns.length > 0) parts.push(`ignored ${listed(ignoredColumns)} (similarity is on sets)`);
  const skipped = Object.entries(reading.skipped).filter(([, count]) => count > 0);
  const skips = skipped.map(([kind, count]) => counted(count, kind)).join(', ');
  parts.push(`${counted(reading.rows, 'row')} read, ${skips ? `skipped ${skips}` : 'none skipped'}`);
  if (firstBadRow) parts.push(`first bad row: ${firstBadRow}`);
  return `${reading.name}: ${[...parts, ...reading.notes].join('; ')}`;
}
