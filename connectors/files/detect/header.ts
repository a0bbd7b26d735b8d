/** Finds where a table's data starts: below its titles and its header, if it has them. */
import { quoted } from '../../wording.js';
import { wantedNames } from '../columns/choose.js';
import { indexOfName, isKnownName } from '../columns/names.js';
import { COLUMN_FLAGS } from '../columns/table.js';
import type { GraphFile } from '../formats/context.js';
import { faultAt } from '../reading.js';
import { linesOf } from '../text/lines.js';
import type { Table } from './dialect.js';
import { judgeHeader } from './header-evidence.js';
import { commonest, isQuantity, shareOf, type SampleRow } from './sample.js';

const MOST_TITLE_ROWS = 10;

export interface Start {
  readonly titles: number;
  readonly header?: SampleRow;
  /** The header may yet prove to be data. */
  readonly doubtful?: boolean;
  readonly body: readonly SampleRow[];
}

export function detectStart(file: GraphFile, table: Table, sample: Buffer): Start {
  const { rows } = table;
  const { header } = file.graph.options;
  const width = commonest(rows.flatMap(({ filled }) => (filled > 1 ? [filled] : [])).reverse()) ?? 0;
  const found =
    header === false
      ? undefined
      : (headerWithNames(wantedNames(file), table, sample) ??
        earlierHeader(file, rows) ??
        evidentHeader(file, rows, width));
  if (found) return found;
  const isData = (row: SampleRow) => !isPlainTitle(row, rows, width) && !(header && row.filled === 1);
  const titles = Math.max(rows.slice(0, MOST_TITLE_ROWS + 1).findIndex(isData), 0);
  return header ? headerAt(rows, titles) : { titles, body: rows.slice(titles) };
}

function headerAt(rows: readonly SampleRow[], at: number, doubtful = false): Start {
  return { titles: at, header: rows[at], doubtful, body: rows.slice(at + 1) };
}

/** A small part may have too few rows to show that it starts with the header of the first. */
function earlierHeader({ graph: { firstHeaded } }: GraphFile, rows: readonly SampleRow[]): Start | undefined {
  return firstHeaded?.header.join('\n') === rows[0].fields.join('\n')
    ? headerAt(rows, 0, firstHeaded.doubtful)
    : undefined;
}

/** The first rows, down to the first that is surely an edge. */
function leadingRows(rows: readonly SampleRow[], width: number): readonly SampleRow[] {
  const isEdge = (row: SampleRow) => {
    const recurs = (at: number) => rows.some((other) => other !== row && other.fields[at] === row.fields[at]);
    return isNumeric(row) || (row.filled === width && (recurs(0) || recurs(1)));
  };
  const leading = rows.slice(0, MOST_TITLE_ROWS + 1);
  return leading.slice(0, leading.findIndex(isEdge) + 1 || undefined);
}

/** The row with the names that were asked for. SNAP has them in a comment. */
function headerWithNames(
  wanted: readonly string[],
  { dialect, rows }: Table,
  sample: Buffer,
): Start | undefined {
  if (wanted.length === 0) return undefined;
  const hasNames = ({ fields, filled }: SampleRow) =>
    filled > 1 && wanted.every((name) => indexOfName(fields, name) >= 0);
  const at = leadingRows(rows, rows[rows.length - 1].filled).findIndex(hasNames);
  if (at >= 0) return headerAt(rows, at);
  const comments = linesOf(sample)
    .slice(0, rows[0].line)
    .map((text, index) => {
      const comment = /^[#%]+\s*(.*)/.exec(text.trim())?.[1] ?? '';
      const fields = comment
        .split(dialect.separator === ' ' ? /\s+/ : dialect.separator)
        .map((name) => name.trim());
      return { line: index + 1, fields, filled: fields.length };
    });
  const header = comments.findLast(hasNames);
  return header && { titles: 0, header, body: rows.filter(({ line }) => line > header.line) };
}

function evidentHeader(file: GraphFile, rows: readonly SampleRow[], width: number): Start | undefined {
  const told = file.graph.options.header === true;
  const span = rows[rows.length - 1].fields.length;
  const candidates = leadingRows(rows, width).flatMap((row, at) => {
    const verdict = judgeHeader(row, rows.slice(at + 1));
    // The last columns may have no values, or under a plain header no names.
    const spans = row.fields.length === span && (row.filled > width || (verdict === 'named' && at === 0));
    const fits = row.filled === width || spans;
    if (verdict === 'data' || !(fits || row.fields.slice(0, row.filled).every(isKnownName))) return [];
    // Rows above are titles if they have another shape. Above a certain header, it will do that
    // a blank line sets them apart, or that the data is numbers.
    const apart = at > 0 && row.line > rows[at - 1].line + 1;
    const titled =
      rows.slice(0, at).every(({ filled }) => filled !== width) ||
      (verdict !== 'likely' && (apart || shareOf(rows.slice(at + 1), isNumeric) > 0.9));
    return [{ at, verdict, titled }];
  });
  const named = candidates.find(({ verdict }) => verdict === 'named');
  const chosen = named?.titled ? named : candidates.find(({ titled }) => titled);
  if (chosen) return headerAt(rows, chosen.at, chosen.verdict === 'likely' && !told);
  if (!named || told || named.at > 2) return undefined;
  const { fields, line } = rows[named.at];
  const cause = `${quoted(fields.join(' '))} looks like a header, but the rows above it look like data`;
  throw faultAt(file.reading, line, `${cause}; give names to ${COLUMN_FLAGS}, or use --no-header`);
}

const isNumeric = ({ fields }: SampleRow) => fields.length > 1 && fields.slice(0, 2).every(isQuantity);

/** Without a header below it, a title must be unmistakable, or a row that lacks its dimension would pass for one. */
function isPlainTitle(row: SampleRow, rows: readonly SampleRow[], width: number): boolean {
  const below = rows.filter(({ line }) => line > row.line);
  const [text] = row.fields;
  if (row.filled === width || width === 0 || below.length === 0) return false;
  if (!/\p{L}{2}/u.test(text) || below.some(({ fields }) => fields[0] === text)) return false;
  if (shareOf(below, isNumeric) >= 0.5)
    return row.fields.length === 1 || row.filled > 1 || text.includes(' ');
  const apart = below[0].line > row.line + 1;
  const spacedIds = shareOf(below, ({ fields }) => fields[0].includes(' ')) > 0.25;
  return row.filled === 1 && text.includes(' ') && (apart || !spacedIds);
}
