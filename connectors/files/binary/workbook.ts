/** A sheet of an Excel workbook. Its cells become text, and are then read as a text table's fields are. */
import { InputError } from '../../../schemas/errors.js';
import { MAX_WORKBOOK_BYTES } from '../../../schemas/limits.js';
import { listed, quoted } from '../../wording.js';
import { refuseOversize } from '../byte-source.js';
import { indexOfName } from '../columns/names.js';
import { textOf } from '../columns/profile.js';
import { openTableReader } from '../detect/format.js';
import { isInteger, SAMPLE_LINES, type SampleRow } from '../detect/sample.js';
import type { GraphFile } from '../formats/context.js';
import { wrongFormat } from '../formats/row-edges.js';
import { Row, type Dialect } from '../text/row.js';
import type { Archive } from './archive-entries.js';

interface Sheet {
  readonly sheet: string;
  readonly data: unknown[][];
}

/** A sheet has no separator, quotes or comments. */
const CELLS: Dialect = { separator: '\t', quotes: false, comments: 'none' };

/** `whole` is the workbook's path or its bytes. */
export async function* readWorkbook(
  file: GraphFile,
  archive: Archive,
  whole: string | Buffer,
): AsyncGenerator<number> {
  const { graph, reading } = file;
  const { format = 'edges' } = graph.options;
  if (!['edges', 'sets', 'adjacency', 'matrix'].includes(format))
    throw wrongFormat(file, 'an Excel workbook');
  graph.obeyed.add('sheet').add('header');
  const merges = await mergesOfSheets(reading.name, archive);
  const { default: readSheets } = await import('read-excel-file/node');
  const sheets: Sheet[] = await readSheets(whole, { parseNumber: numberText });
  const chosen = chooseSheet(file, sheets);
  const { sheet, data } = sheets[chosen];
  for (const range of merges.at(chosen) ?? []) fillDown(data, range);

  const isFilled = (cell: unknown) => textOf(cell) !== '';
  const margin = data.reduce(
    (least, cells) => (cells.some(isFilled) ? Math.min(least, cells.findIndex(isFilled)) : least),
    Infinity,
  );
  const row = new Row();
  const rowAt = (at: number) => row.assign(at + 1, data[at].slice(margin).map(cellText));
  const rows: SampleRow[] = [];
  for (let at = 0; at < data.length && rows.length < SAMPLE_LINES; at++) {
    const { line, filled } = rowAt(at);
    if (filled > 0) rows.push({ line, filled, fields: row.texts() });
  }
  const reader = openTableReader(file, { dialect: CELLS, rows, declarations: 0 }, Buffer.alloc(0));
  reading.separator = undefined;
  reading.wrapping.push(`Excel sheet ${quoted(sheet)}`);
  for (let at = 0; at < data.length; at++) {
    if (rowAt(at).filled > 0) reader.row(row);
    else reading.skipped['blank row']++;
    if (graph.edges.hasFullBatch) yield at / data.length;
  }
  await reader.end();
  if (format === 'sets') graph.numberedLines += data.length;
}

/** Excel stores 0.1 as 0.10000000000000001, and may store a long whole number with an exponent. */
function numberText(stored: string): string {
  const number = Number(stored);
  return isInteger(stored) || Math.abs(number) > Number.MAX_SAFE_INTEGER ? stored : String(number);
}

function cellText(cell: unknown): string {
  return cell instanceof Date ? textOf(cell).replace('T00:00:00.000Z', '') : textOf(cell);
}

function chooseSheet({ graph, reading }: GraphFile, sheets: readonly Sheet[]): number {
  const names = sheets.map(({ sheet }) => sheet);
  const wanted = graph.options.sheet;
  if (wanted !== undefined) {
    const named = indexOfName(names, wanted);
    const at = named < 0 && isInteger(wanted) ? Number(wanted) - 1 : named;
    if (at >= 0 && at < names.length) return at;
    throw new InputError(
      `${reading.name}: --sheet is ${quoted(wanted)}, but the sheets are ${listed(names.map(quoted))}`,
    );
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length > 1) {
    const choices = listed(filled.map(({ sheet }) => quoted(sheet)));
    throw new InputError(`${reading.name} has several sheets; choose among ${choices} with --sheet`);
  }
  return Math.max(sheets.indexOf(filled[0]), 0);
}

/** Such as `A2:A4`. pandas merges the cells of an index that repeat, and only the first then has the value. */
function fillDown(data: unknown[][], range: string): void {
  const [, letters, first, last] = /^([A-Z]+)(\d+):\1(\d+)$/.exec(range) ?? ['', '', '0', '0'];
  const column =
    Array.from(letters).reduce((number, letter) => 26 * number + parseInt(letter, 36) - 9, 0) - 1;
  for (let at = Number(first); at < Math.min(Number(last), data.length); at++)
    data[at][column] ??= data[at - 1][column];
}

/**
 * The merged ranges of each sheet, which the library leaves out. Unpacking every part here first also holds them
 * to their stated sizes, which the library does not.
 */
async function mergesOfSheets(name: string, archive: Archive): Promise<string[][]> {
  const parts = [...archive.sizes].filter(([part]) => /\.(xml|rels)$/.test(part));
  refuseOversize(
    name,
    parts.reduce((sum, [, size]) => sum + size, 0),
    MAX_WORKBOOK_BYTES,
  );
  const ranges = new Map<string, string[]>();
  for (const [part] of parts) {
    const xml = await archive.read(part);
    const at = xml.indexOf('mergeCell ');
    const found = at < 0 ? [] : xml.toString('latin1', at).matchAll(/mergeCell ref="([\w:]+)"/g);
    ranges.set(
      part,
      Array.from(found, (match) => match[1]),
    );
  }
  const tagsIn = async (part: string, tag: string) =>
    (await archive.read(part)).toString().match(new RegExp(`<(\\w+:)?${tag} [^>]*>`, 'g')) ?? [];
  const links: string[] = await tagsIn('xl/_rels/workbook.xml.rels', 'Relationship');
  return (await tagsIn('xl/workbook.xml', 'sheet')).map((sheet) => {
    const id = /:id="([^"]*)"/.exec(sheet)?.[1] ?? '';
    const target = /Target="(?:\/xl\/)?([^"]*)"/.exec(
      links.find((link) => link.includes(`Id="${id}"`)) ?? '',
    )?.[1];
    return ranges.get(`xl/${target ?? ''}`) ?? [];
  });
}
