/** Everything that the reader of an edge list has to know before the first row. */
import { InputError } from '../../../schemas/errors.js';
import { counted } from '../../wording.js';
import type { GraphFile } from '../formats/context.js';
import { faultAt } from '../reading.js';
import {
  chooseColumns,
  type ChosenColumns,
  COLUMN_FLAGS,
  type Columns,
  FIRST_TWO,
  hasChosenColumns,
  selfNamedColumns,
  wantedNames,
} from './columns.js';
import type { Table } from './dialect.js';
import { detectStart } from './header.js';
import { countsRows, refuseRowNumbers } from './row-numbers.js';
import { commonest, isInteger, isQuantity, type SampleRow } from './sample.js';

export interface Layout extends ChosenColumns {
  /** Lines up to this one are titles or the header. */
  readonly lastPreambleLine: number;
  readonly header?: readonly string[];
  readonly doubtful?: boolean;
  /**
   * The number of fields in a row, if a row with another number must be refused: it has an
   * unquoted separator in an id, has lost a field, or is a set.
   */
  readonly width?: number;
}

export const FORMAT_HINT =
  'if each line is a set, use --format sets; to ignore further fields, --format edges';

/** `trusted` says that the file is known to be an edge list, whatever its rows hold after the ids. */
export function detectLayout(file: GraphFile, table: Table, sample: Buffer, trusted: boolean): Layout {
  const { graph, reading } = file;
  if (table.rows.length === 0) return { ...FIRST_TWO, values: [], lastPreambleLine: table.declarations };
  const { titles, header: written, body, doubtful } = detectStart(file, table, sample);
  const header = written && overRowLabels(written, body);
  const spaced = table.dialect.separator === ' ';
  const widths = body.map(({ fields }) => fields.length).filter((count) => count > 1);
  const width = Math.max(header?.fields.length ?? commonest(widths) ?? 2, 2);
  const lenient = trusted || (!header && hasOptionalColumns(body, width, spaced));
  const named = wantedNames(graph.options).length > 0;
  const columns = chooseColumns(file, {
    width: Math.max(
      header?.filled ?? 2,
      ...body.map(({ filled }) => (lenient ? filled : Math.min(filled, width))),
    ),
    // Names that were asked for and not found are shown beside the first row's.
    names: header?.fields ?? (named && graph.options.header !== false ? body[0].fields : undefined),
    usual: header ? usualColumns(header) : FIRST_TWO,
  });
  if (header) {
    refuseRowNumbers(file, header.fields.slice(0, header.filled), firstColumn(body), columns);
    graph.firstHeaded ??= { file: reading.name, width, ...columns };
  } else refuseLostHeader(file, width, columns);
  if (!header && !lenient && !hasChosenColumns(graph.options))
    refuseLookalikes(
      file,
      body.map((row) => without(row, columns.values)),
      width - columns.values.length,
      spaced,
    );
  reading.header = header?.line ?? false;
  reading.skipped['title line'] = titles;
  const lastPreambleLine = header?.line ?? (titles > 0 ? table.rows[titles - 1].line : table.declarations);
  return {
    ...columns,
    lastPreambleLine,
    header: header?.fields,
    doubtful,
    width: lenient ? undefined : width,
  };
}

function without({ line, fields, filled }: SampleRow, columns: readonly number[]): SampleRow {
  return { line, fields: fields.filter((_, at) => !columns.includes(at)), filled: filled - columns.length };
}

const firstColumn = (rows: readonly SampleRow[]) => rows.map(({ fields }) => fields[0]);

/** R's write.table numbers its rows from 1, and leaves their column out of the header altogether. */
function overRowLabels(header: SampleRow, body: readonly SampleRow[]): SampleRow {
  const short = body.every(({ filled }) => filled === header.fields.length + 1);
  if (!short || !countsRows(firstColumn(body)) || body[0].fields[0] !== '1') return header;
  return { ...header, fields: ['', ...header.fields], filled: header.filled + 1 };
}

function usualColumns({ fields, filled }: SampleRow): Columns {
  // The row labels that pandas and R write.
  const labelled = filled > 2 && /^(|Unnamed: 0)$/.test(fields[0]);
  return selfNamedColumns(fields) ?? (labelled ? { node: 1, dimension: 2 } : FIRST_TWO);
}

/** When a table is split into files, only the first has the header that placed its columns. */
function refuseLostHeader({ graph, reading }: GraphFile, width: number, { node, dimension }: Columns): void {
  const first = graph.firstHeaded;
  if (first?.width !== width || (first.node === node && first.dimension === dimension)) return;
  const there = `the node and the dimension of ${first.file} are columns ${first.node + 1} and ${first.dimension + 1}`;
  throw new InputError(`${reading.name} has no header, but ${there}; give numbers to ${COLUMN_FLAGS}`);
}

/** Whether some rows lack further fields that, by their kind, cannot be ids or parts of ids. */
function hasOptionalColumns(body: readonly SampleRow[], width: number, spaced: boolean): boolean {
  const rows = body.filter(({ filled }) => filled > 1);
  const further = rows.flatMap(({ fields }) => fields.slice(2, 3)).filter((field) => field !== '');
  if (further.length === 0) return false;
  // NetworkX writes an edge's attributes as a dictionary, spaces and all.
  if (further.every((field) => field.startsWith('{'))) return true;
  if (rows.every(({ fields }) => fields.length === width) || !further.every(isQuantity)) return false;
  if (rows.every(({ fields }) => fields.slice(0, 2).every(isInteger))) return !further.some(isInteger);
  return !spaced && !rows.some(({ fields }) => isQuantity(fields[1]));
}

/** Rows of equal length that are probably not an edge followed by its weight and time. */
function refuseLookalikes(file: GraphFile, body: readonly SampleRow[], width: number, spaced: boolean): void {
  const rows = body.filter(({ filled }) => filled === width);
  if (width < 3 || rows.length === 0) return;
  const fail = (cause: string) =>
    faultAt(
      file.reading,
      `line ${rows[0].line}`,
      `the row has ${counted(width, 'field')}${cause}; ${FORMAT_HINT}`,
    );
  const isWord = (text: string) => /^(?![#%]).*\p{L}/u.test(text) && !isQuantity(text);
  if (spaced && rows.some(({ fields }) => isWord(fields[2]))) {
    throw fail(' (ids with spaces need quotes, or another separator)');
  }
  if (spaced && width > 4 && rows.every(({ fields }) => fields.every(isInteger))) throw fail('');
  // A basket's items come from one stock, so they turn up in any column. Ratings and times do not.
  const seconds = new Set(rows.map(({ fields }) => fields[1]));
  if (rows.some(({ fields }) => !isQuantity(fields[2]) && seconds.has(fields[2]))) throw fail('');
}
