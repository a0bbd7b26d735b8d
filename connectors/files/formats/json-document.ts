/** A file that is one JSON value: a list of records, a dictionary of nodes, or a table as pandas writes it. */
import { InputError } from '../../../schemas/errors.js';
import { parseExactJson } from '../../../schemas/exact-json.js';
import { MAX_LINE_BYTES } from '../../../schemas/limits.js';
import { isRoleName } from '../columns/names.js';
import { isInteger, isQuantity, SAMPLE_LINES } from '../detect/sample.js';
import { countLines } from '../text/lines.js';
import type { GraphFile, TextReader } from './context.js';
import { isRecord, openJsonRecords, type JsonRecord } from './json-records.js';

const isObject = (value: unknown): value is JsonRecord => isRecord(value) && !Array.isArray(value);

/** Where pandas, NetworkX and many services put the rows. */
const ROW_KEYS = ['data', 'edges', 'links', 'rows', 'records', 'results', 'items'];

/** Whether a value holds many rows, and is not itself one. */
export function holdsTable(value: JsonRecord): boolean {
  if (Array.isArray(value)) return value.length > 0 && value.every(isRecord);
  const fields = Object.values(value);
  return (fields.length > 0 && fields.every(isRecord)) || rowsIn(value) !== undefined;
}

function rowsIn(document: JsonRecord): unknown[] | undefined {
  return ROW_KEYS.map((key) => document[key]).find(
    (rows): rows is unknown[] => Array.isArray(rows) && rows.length > 0 && rows.every(isRecord),
  );
}

/** A dictionary's rows. A node has a list of dimensions, or a dictionary from its dimensions to their values. */
export function entriesOf(dictionary: JsonRecord): JsonRecord[] {
  return Object.entries(dictionary).flatMap(([node, dimension]): JsonRecord[] =>
    isObject(dimension)
      ? Object.entries(dimension).map(([key, value]) => ({ node, dimension: key, value }))
      : [{ node, dimension }],
  );
}

/** A list or a dictionary for each column, all with the same keys, under names that say so. */
function columnsAsRows(document: JsonRecord): JsonRecord[] | undefined {
  const columns = Object.entries(document).filter((entry): entry is [string, JsonRecord] =>
    isRecord(entry[1]),
  );
  if (columns.length < Math.max(Object.keys(document).length, 2)) return undefined;
  const keys = Object.keys(columns[0][1]);
  const aligned = columns.every(
    ([, cells]) => Object.keys(cells).length === keys.length && keys.every((key) => key in cells),
  );
  const holdsText = columns.some(
    ([, cells]) =>
      isObject(cells) && Object.values(cells).some((cell) => typeof cell === 'string' && !isQuantity(cell)),
  );
  const named = columns.some(([name]) => isRoleName(name) && !/\d/.test(name));
  if (!aligned || !(named || holdsText)) return undefined;
  // pandas's index is among the keys, and counts only if it is more than row numbers.
  const index = (key: string) => (keys.every(isInteger) ? {} : { key });
  return keys.map((key) => ({
    ...index(key),
    ...Object.fromEntries(columns.map(([name, cells]) => [name, cells[key]])),
  }));
}

function rowsOf(document: JsonRecord): { rows: readonly unknown[]; shape: string } {
  if (Array.isArray(document)) return { rows: document, shape: 'a list of rows' };
  const { columns } = document;
  const rows = rowsIn(document);
  if (rows && Array.isArray(columns)) {
    const named = (row: unknown) =>
      Object.fromEntries(columns.map((name, at) => [String(name), (row as unknown[])[at]]));
    return { rows: rows.map(named), shape: 'a list of rows' };
  }
  if (rows) return { rows, shape: 'a list of rows' };
  // Such as pandas's orient="index".
  const values = Object.values(document);
  const isRow = (value: unknown) =>
    isObject(value) && Object.keys(value).some((name) => isRoleName(name) && !/\d/.test(name));
  if (values.length > 0 && values.every(isRow)) {
    const keyed = Object.keys(document).every(isInteger)
      ? values
      : Object.entries(document).map(([key, row]) => ({ key, ...(row as JsonRecord) }));
    return { rows: keyed, shape: 'a key for each row' };
  }
  const table = columnsAsRows(document);
  if (table) return { rows: table, shape: 'a key for each column' };
  return { rows: entriesOf(document), shape: 'a key for each node' };
}

export class JsonDocumentReader implements TextReader {
  linesSeen = 0;
  private readonly blocks: Buffer[] = [];
  private bytes = 0;

  constructor(private readonly file: GraphFile) {}

  read(block: Buffer): void {
    this.blocks.push(block);
    this.linesSeen += countLines(block);
    if ((this.bytes += block.length) <= MAX_LINE_BYTES) return;
    const limit = `the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB for one JSON document`;
    throw new InputError(`${this.file.reading.name} is longer than ${limit}; write it as JSON Lines`);
  }

  end(): void {
    const { graph, reading } = this.file;
    const document = this.parse();
    const { rows, shape } = rowsOf(document);
    reading.format = `JSON, ${shape}`;
    reading.unit = 'row';
    // NetworkX lists each edge of an undirected graph once.
    if (document.directed === false && !graph.options.undirected) {
      reading.warnings.push('it says that it is not directed, which takes --undirected');
    }
    const add = openJsonRecords(this.file, rows.slice(0, SAMPLE_LINES).filter(isRecord));
    for (const [at, row] of rows.entries()) add(at + 1, row);
  }

  private parse(): JsonRecord {
    try {
      // The first line opens an object or an array.
      return parseExactJson(Buffer.concat(this.blocks.splice(0)).toString().trim()) as JsonRecord;
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${this.file.reading.name}: ${error.message}`)
        : error;
    }
  }
}
