/** Picks the reader for a text file, by its banner, its first rows and, failing those, its name. */
import { type GraphFile, readBothDirections, type TextReader } from '../formats/context.js';
import { EdgeListReader } from '../formats/edge-list.js';
import { JsonLinesReader } from '../formats/json-lines.js';
import { MatrixMarketReader } from '../formats/matrix-market.js';
import { SetListReader } from '../formats/set-list.js';
import { hasChosenColumns } from './columns.js';
import { detectTable, type Table } from './dialect.js';
import { detectLayout } from './layout.js';
import { isInteger } from './sample.js';

const MATRIX_MARKET = /^\s*%%?MatrixMarket\b.*/i;
const KONECT = /^%\s*(sym|asym|bip)[ \t]+[a-z]+\s/;
/** The first line that is not a comment. `[draft],x` and `{uuid},x` are rows of a table. */
const JSON_START = /^(\s*[#%].*[\r\n])*\s*(\{\s*["}\r\n]|\[\s*[[{"\r\n]|\[[\d\s-]+,.*\]\s*[\r\n])/;

export async function openTextReader(file: GraphFile, sample: Buffer): Promise<TextReader> {
  const { graph, reading } = file;
  const { format, separator } = graph.options;
  const start = sample.toString('utf8', 0, 2 ** 16);
  const detected = format === undefined && separator === undefined;
  if (format === 'jsonl' || (detected && (JSON_START.test(start) || hasExtension(file, 'jsonl|ndjson')))) {
    return new JsonLinesReader(file, sample);
  }
  const banner = format === 'sets' ? undefined : MATRIX_MARKET.exec(start)?.[0];
  if (format === 'mtx' || banner !== undefined) {
    return new MatrixMarketReader(file, await detectTable(file, sample, ' '), banner ?? '');
  }
  const konect = format === undefined ? KONECT.exec(start)?.[1] : undefined;
  const table = await detectTable(file, sample, konect && ' ');
  if (format === 'sets' || (detected && isFimi(file, table))) return new SetListReader(file, table);
  if (konect !== undefined) reading.format = `KONECT ${konect} edges`;
  if (konect === 'sym') readBothDirections(file, true);
  if (!reading.undirected && /^#\s*Undirected graph/i.test(start)) {
    reading.notes.push('its comment says undirected, which takes --undirected');
  }
  const trusted = format === 'edges' || konect !== undefined;
  return new EdgeListReader(file, table.dialect, detectLayout(file, table, sample, trusted));
}

function hasExtension({ reading }: GraphFile, extensions: string): boolean {
  return new RegExp(`\\.(${extensions})(\\.gz)?$`, 'i').test(reading.name);
}

/** A `.dat` file of numbers, in rows too uneven or too long for edges. */
function isFimi(file: GraphFile, { dialect, rows }: Table): boolean {
  if (!hasExtension(file, 'dat') || dialect.separator !== ' ' || hasChosenColumns(file.graph.options))
    return false;
  if (file.graph.edges.values.columns.length > 0) return false;
  const widths = new Set(rows.map(({ filled }) => filled));
  return rows.every(({ fields }) => fields.every(isInteger)) && (widths.size > 3 || Math.max(...widths) > 4);
}
