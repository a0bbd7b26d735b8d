import { InputError } from '../../../schemas/errors.js';
import { hasChosenColumns } from '../columns/choose.js';
import { readBothDirections, type GraphFile, type TextReader } from '../formats/context.js';
import { DocumentReader } from '../formats/documents.js';
import { EdgeListReader } from '../formats/edge-list.js';
import { openJson } from '../formats/json-lines.js';
import { LibsvmReader } from '../formats/libsvm.js';
import { MatrixMarketReader } from '../formats/matrix-market.js';
import { MatrixReader } from '../formats/matrix.js';
import { wrongFormat } from '../formats/row-edges.js';
import { SetListReader } from '../formats/set-list.js';
import type { TableReader } from '../formats/table-reader.js';
import { detectTable, NETWORKX, type Table } from './dialect.js';
import { detectLayout } from './layout.js';
import { adjacencyFault, looksLikeAdjacency } from './lookalikes.js';
import { isInteger } from './sample.js';

/** Picks the reader for a text file, by its banner, its first rows and, failing those, its name. */
const MATRIX_MARKET = /^\s*%%?MatrixMarket\b.*/i;
const KONECT = /^%\s*(sym|asym|bip)[ \t]+[a-z]+\s/;
/** The first line that is not a comment. `[draft],x` and `{uuid},x` are rows of a table. */
const JSON_START = /^(\s*[#%].*[\r\n])*\s*(\{\s*["}\r\n]|\[\s*[[{"\r\n]|\[[\d\s-]+,.*\]\s*[\r\n])/;

export async function openTextReader(file: GraphFile, sample: Buffer): Promise<TextReader> {
  const { graph, reading } = file;
  const { format, separator } = graph.options;
  if (format === 'lines') return new DocumentReader(file);
  const start = sample.toString('utf8', 0, 2 ** 16);
  const detected = format === undefined && separator === undefined;
  const mayBeJson = separator === undefined && format !== 'edges' && format !== 'mtx';
  if (format === 'jsonl' || (mayBeJson && (JSON_START.test(start) || hasExtension(file, 'jsonl|ndjson')))) {
    return openJson(file, sample);
  }
  const banner = MATRIX_MARKET.exec(start)?.[0];
  if (format === 'mtx' || banner !== undefined) {
    if (format && !['mtx', 'edges', 'matrix'].includes(format))
      throw wrongFormat(file, 'a Matrix Market file');
    return new MatrixMarketReader(file, await detectTable(file, sample, ' '), sample, banner ?? '');
  }
  if (format === 'libsvm') return new LibsvmReader(file, await detectTable(file, sample, ' '));
  const konect = format === undefined ? KONECT.exec(start)?.[1] : undefined;
  const table = await detectTable(file, sample, konect && ' ');
  if (
    graph.texts &&
    detected &&
    table.dialect.separator === ' ' &&
    table.rows.length > 0 &&
    !table.dialect.showsQuoting
  ) {
    const advice = 'if each line is a text, use --format lines; otherwise set --separator';
    throw new InputError(`${reading.name} has nothing but spaces between its fields; ${advice}`);
  }
  if (detected && isFimi(file, table)) {
    if (looksLikeAdjacency(table.rows)) throw adjacencyFault(file);
    return new SetListReader(file, table);
  }
  if (konect !== undefined) reading.format = `KONECT ${konect} edges`;
  if (konect === 'sym') readBothDirections(file, true);
  if (!reading.undirected && /^#\s*Undirected graph/i.test(start)) {
    reading.warnings.push('its comment says undirected, which takes --undirected');
  }
  if (!reading.undirected && format === 'adjacency' && NETWORKX.test(start)) {
    reading.warnings.push(
      'NetworkX lists each edge of an undirected graph once, and such a graph takes --undirected',
    );
  }
  return openTableReader(file, table, sample, konect !== undefined);
}

/** For rows of fields, from text or from a sheet. */
export function openTableReader(file: GraphFile, table: Table, sample: Buffer, trusted = false): TableReader {
  const { format } = file.graph.options;
  if (format === 'sets' || format === 'adjacency') return new SetListReader(file, table);
  if (format === 'matrix') return new MatrixReader(file, table);
  return new EdgeListReader(
    file,
    table.dialect,
    detectLayout(file, table, sample, trusted || format === 'edges'),
  );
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
