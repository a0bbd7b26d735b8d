import { InputError } from '../../../schemas/errors.js';
import { parseExactJson } from '../../../schemas/exact-json.js';
import { chooseColumns, FIRST_TWO, hasChosenColumns } from '../detect/columns.js';
import { refuseRowNumbers } from '../detect/row-numbers.js';
import { linesOf } from '../text/lines.js';
import { type GraphFile, rejectRow, type TextReader } from './context.js';
import { addRecord, chooseFields } from './records.js';

type JsonRecord = Record<string, unknown>;

const isRecord = (value: unknown): value is JsonRecord => typeof value === 'object' && value !== null;
const isComment = (text: string) => text.startsWith('#') || text.startsWith('%');

/** An object or an array a line: an edge, or a node with its dimensions. */
export class JsonLinesReader implements TextReader {
  linesSeen = 0;
  /** The keys of the node, the dimension and the values. */
  private readonly keys: readonly string[];

  constructor(
    private readonly file: GraphFile,
    sample: Buffer,
  ) {
    file.reading.format = 'JSON Lines';
    const lines = linesOf(sample).map((line) => line.trim());
    const records = lines.flatMap(recordIn);
    const first = lines.find((line) => line !== '' && !isComment(line)) ?? '';
    if (/^(\[\s*([[{]|$)|\{$)/.test(first)) {
      const hint = "write an edge a line, as with jq -c '.[]'";
      throw new InputError(`${file.reading.name} is one JSON document, not JSON Lines; ${hint}`);
    }
    this.keys = records.length === 0 ? ['0', '1'] : chooseKeys(file, records);
  }

  read(block: Buffer): void {
    const { reading } = this.file;
    for (const line of linesOf(block)) {
      this.linesSeen++;
      const text = line.trim();
      if (text === '' || isComment(text)) {
        reading.skipped[text === '' ? 'blank row' : 'comment']++;
        continue;
      }
      const fault = this.add(text);
      if (fault === undefined) reading.rows++;
      else rejectRow(this.file, `line ${this.linesSeen}`, fault);
    }
  }

  end(): void {}

  private add(text: string): string | undefined {
    let record;
    try {
      record = parseExactJson(text);
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
    if (!isRecord(record)) return 'the line is neither an object nor an array';
    if (isChange(record) && !hasChosenColumns(this.file.graph.options)) {
      return 'the line is a change, not an edge; watch and kafka load --changes read changes';
    }
    return addRecord(
      this.file.graph.edges,
      fieldOf(record, this.keys[0]),
      fieldOf(record, this.keys[1]),
      (index) => fieldOf(record, this.keys[2 + index]),
    );
  }
}

/** An `add` is an edge. The others depend on what came before them. */
function isChange({ op }: JsonRecord): boolean {
  return op === 'remove' || op === 'set' || op === 'delete';
}

function recordIn(line: string): JsonRecord[] {
  try {
    const value: unknown = JSON.parse(line);
    return isRecord(value) ? [value] : [];
  } catch {
    // `read` reports it.
    return [];
  }
}

/** Edges and whole sets may be mixed in a file. */
function fieldOf(record: JsonRecord, key: string): unknown {
  if (Object.hasOwn(record, key)) return record[key];
  if (key === 'dimension') return record.dimensions;
  return key === 'dimensions' ? record.dimension : undefined;
}

function chooseKeys(file: GraphFile, records: readonly JsonRecord[]): string[] {
  const [first] = records;
  if (Array.isArray(first)) {
    const { node, dimension, values } = chooseColumns(file, {
      width: Math.max(first.length, 2),
      usual: FIRST_TWO,
    });
    return [node, dimension, ...values].map(String);
  }
  const keys = new Set(records.flatMap((record) => (Array.isArray(record) ? [] : Object.keys(record))));
  if (keys.has('dimension')) keys.delete('dimensions');
  const names = [...keys];
  const lists = names.flatMap((key, at) =>
    records.some((record) => Array.isArray(record[key])) ? [at] : [],
  );
  const fields = chooseFields(file, names, lists);
  const firstColumn = records.map((record) => record[names[0]]);
  if (fields.byPosition) refuseRowNumbers(file, names, firstColumn, fields);
  return [fields.node, fields.dimension, ...fields.values].map((at) => names[at]);
}
