import { InputError } from '../../../schemas/errors.js';
import { counted } from '../../wording.js';
import { hasChosenColumns } from '../columns/choose.js';
import { countsRows } from '../columns/profile.js';
import type { GraphFile } from '../formats/context.js';
import { looksLikeLibsvm } from '../formats/libsvm.js';
import { faultAt } from '../reading.js';
import { commonest, isInteger, isQuantity, shareOf, type SampleRow } from './sample.js';

/** Files that would pass for an edge list, and give false pairs. */

/** Over this many rows, first fields that never repeat are no accident. */
const TELLING_FIRSTS = 10;

/** The formats that rows of the wrong length may be in. An adjacency list has each node once. */
export function formatHint(rows: readonly SampleRow[]): string {
  const eachOnce = new Set(rows.map(({ fields }) => fields[0])).size === rows.length;
  const adjacency = eachOnce ? 'if it is a node and its dimensions, --format adjacency; ' : '';
  return `if each line is a set, use --format sets; ${adjacency}to ignore further fields, --format edges`;
}

/** Whether each line starts with a name of its own, in a way that sets do not. */
export function looksLikeAdjacency(rows: readonly SampleRow[]): boolean {
  const firsts = rows.map(({ fields }) => fields[0]);
  if (rows.length < 2 || new Set(firsts).size < rows.length) return false;
  if (rows.length >= TELLING_FIRSTS || (rows.length > 2 && countsRows(firsts))) return true;
  // A set of numbers is written in order.
  return firsts.every(isInteger) && rows.some(({ fields }) => Number(fields[0]) > Number(fields[1]));
}

export function adjacencyFault({ reading }: GraphFile): InputError {
  return new InputError(
    `${reading.name} looks like a node and its dimensions on each line; read it with --format adjacency ` +
      '(or, if the first field is an item like the others, with --format sets)',
  );
}

/** Refuses the file whole, since skipping the rows that do not fit would leave others that seem to. */
export function refuseOtherFormats(
  file: GraphFile,
  body: readonly SampleRow[],
  table: { readonly header: boolean; readonly lenient: boolean },
): void {
  const { graph, reading } = file;
  if (hasChosenColumns(graph.options) && table.header) return;
  if (looksLikeLibsvm(body))
    throw new InputError(`${reading.name} looks like libsvm's rows; read it with --format libsvm`);
  if (table.lenient || graph.texts || !looksLikeAdjacency(body)) return;
  const widths = body.map(({ filled }) => filled);
  const usual = commonest(widths);
  const uneven = shareOf(widths, (width) => width !== usual) >= 0.25 && Math.max(...widths) > 2;
  // With spaces, they may be titles whose commas lack quotes.
  const words = body.every(({ fields }) => fields.every((field) => !field.includes(' ')));
  if (uneven && (words || !table.header) && body.length > 2) throw adjacencyFault(file);
}

/** Rows of equal length that are probably not an edge followed by its weight and time. */
export function refuseLookalikes(
  file: GraphFile,
  body: readonly SampleRow[],
  width: number,
  spaced: boolean,
): void {
  const rows = body.filter(({ filled }) => filled === width);
  if (width < 3 || rows.length === 0) return;
  const fail = (cause: string) =>
    faultAt(
      file.reading,
      rows[0].line,
      `the row has ${counted(width, 'field')}${cause}; ${formatHint(body)}`,
    );
  const isWord = (text: string) => /^(?![#%]).*\p{L}/u.test(text) && !isQuantity(text);
  if (spaced && rows.some(({ fields }) => isWord(fields[2]))) {
    throw fail(' (ids with spaces need quotes, or another separator)');
  }
  // Once for each node, and numbers from one stock: an adjacency list whose nodes all have one degree.
  const stock = new Set(rows.map(({ fields }) => fields[1]));
  const shared =
    rows.every(({ fields }) => fields.every(isInteger)) && rows.some(({ fields }) => stock.has(fields[2]));
  if (spaced && shared && rows.length > 2 && countsRows(rows.map(({ fields }) => fields[0]))) throw fail('');
  if (spaced && width > 4 && rows.every(({ fields }) => fields.every(isInteger))) throw fail('');
  // A basket's items come from one stock, so they turn up in any column. Ratings and times do not.
  if (rows.some(({ fields }) => !isQuantity(fields[2]) && stock.has(fields[2]))) throw fail('');
}
