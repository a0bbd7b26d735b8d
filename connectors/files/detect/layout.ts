import { InputError } from '../../../schemas/errors.js';
import { quoted } from '../../wording.js';
import { chooseColumns, FIRST_TWO, hasChosenColumns, wantedNames } from '../columns/choose.js';
import { indexOfName, isKnownName } from '../columns/names.js';
import { countsRows } from '../columns/profile.js';
import { COLUMN_FLAGS, type ChosenColumns } from '../columns/table.js';
import { mayHaveOneColumn, type Columns, type GraphFile } from '../formats/context.js';
import { faultAt } from '../reading.js';
import type { Table } from './dialect.js';
import { detectStart } from './header.js';
import { formatHint, refuseLookalikes, refuseOtherFormats } from './lookalikes.js';
import { commonest, isInteger, isQuantity, shareOf, type SampleRow } from './sample.js';

/** Everything that the reader of an edge list has to know before the first row. */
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
  /** For the message on such a row. */
  readonly formatHint?: string;
}

/** `trusted` says that the file is known to be an edge list, whatever its rows hold after the ids. */
export function detectLayout(file: GraphFile, table: Table, sample: Buffer, trusted: boolean): Layout {
  const { graph, reading } = file;
  if (table.rows.length === 0) return { ...FIRST_TWO, lastPreambleLine: table.declarations };
  if (
    mayHaveOneColumn(file) &&
    table.rows[0].filled === 1 &&
    shareOf(table.rows, ({ filled }) => filled === 1) > 0.5
  ) {
    return singleColumn(file, table);
  }
  const { titles, header: written, body: all, doubtful } = detectStart(file, table, sample);
  const body = all.filter(({ broken }) => !broken);
  const header = written && overRowLabels(written, body);
  const spaced = table.dialect.separator === ' ';
  const widths = all.map(({ fields }) => fields.length).filter((count) => count > 1);
  const width = Math.max(header?.fields.length ?? commonest(widths) ?? 2, 2);
  const lenient = trusted || (!header && hasOptionalColumns(body, width, spaced));
  if (!trusted) refuseOtherFormats(file, body, { header: header !== undefined, lenient });
  const unfound = wantedNames(file).length > 0 && graph.options.header !== false;
  const columns = chooseColumns(file, {
    width: Math.max(
      header?.filled ?? 2,
      ...all.map(({ filled }) => (lenient ? filled : Math.min(filled, width))),
    ),
    // Names that were asked for and not found are shown beside the first row's.
    names: header?.fields ?? (unfound ? all[0].fields : undefined),
    // Rows that are too long, or repeat the header, say nothing about the columns.
    rows: body
      .filter(({ fields }) => lenient || fields.length <= width)
      .map(({ fields }) => fields)
      .filter((fields) => fields[1] !== header?.fields[1]),
    ordered: true,
    doubtful,
  });
  if (header) graph.firstHeaded ??= { file: reading.name, header: header.fields, doubtful, ...columns };
  else refuseLostHeader(file, width, columns);
  if (!header && !lenient && !hasChosenColumns(graph.options) && graph.texts === undefined) {
    refuseLookalikes(
      file,
      body.map((row) => without(row, columns.values)),
      width - columns.values.length,
      spaced,
    );
  }
  reading.header = header?.line ?? false;
  reading.skipped['title line'] = titles;
  const lastPreambleLine = header?.line ?? (titles > 0 ? table.rows[titles - 1].line : table.declarations);
  return {
    ...columns,
    lastPreambleLine,
    header: header?.fields,
    doubtful,
    width: lenient ? undefined : width,
    formatHint: formatHint(body),
  };
}

/** Were its header read as data, every such file would share it. */
function singleColumn(file: GraphFile, { rows, declarations }: Table): Layout {
  const [{ line, fields }] = rows;
  const named = isKnownName(fields[0]) || indexOfName(wantedNames(file), fields[0]) >= 0;
  const headed = file.graph.options.header ?? (named || (/\d/.test(fields[0]) ? false : undefined));
  if (headed === undefined) {
    throw faultAt(
      file.reading,
      line,
      `${quoted(fields[0])} may be a header or data; say which with --header or --no-header`,
    );
  }
  const header = headed ? fields : undefined;
  const body = rows.slice(Number(headed)).map((row) => row.fields);
  file.reading.header = headed && line;
  const columns = chooseColumns(file, { width: 1, names: header, rows: body });
  return { ...columns, header, lastPreambleLine: headed ? line : declarations, width: 1 };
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

/** When a table is split into files, only the first has the header that placed its columns. */
function refuseLostHeader({ graph, reading }: GraphFile, width: number, { node, dimension }: Columns): void {
  const first = graph.firstHeaded;
  if (first?.header.length !== width || (first.node === node && first.dimension === dimension)) return;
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
