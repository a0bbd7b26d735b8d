import { InputError } from '../../../schemas/errors.js';
import { parseExactJson } from '../../../schemas/exact-json.js';
import { linesOf } from '../text/lines.js';
import { rejectRow, type GraphFile, type TextReader } from './context.js';
import { entriesOf, holdsTable, JsonDocumentReader } from './json-document.js';
import { isRecord, openJsonRecords, type JsonRecord } from './json-records.js';

const isComment = (text: string) => text.startsWith('#') || text.startsWith('%');

/** JSON Lines, or one document. */
export function openJson(file: GraphFile, sample: Buffer): TextReader {
  const lines = linesOf(sample)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !isComment(line));
  const records = lines.flatMap(recordIn);
  const [first = ''] = lines;
  const unfinished = recordIn(first).length === 0 && /^[[{]$|^\[\s*[[{]|[,[{]$/.test(first);
  const isDocument = unfinished || (lines.length === 1 && records.length === 1 && holdsTable(records[0]));
  return isDocument ? new JsonDocumentReader(file) : new JsonLinesReader(file, records);
}

/** An object or an array a line: an edge, or a node with its dimensions. */
class JsonLinesReader implements TextReader {
  linesSeen = 0;
  private readonly add: (line: number, record: unknown) => void;

  constructor(
    private readonly file: GraphFile,
    sample: readonly JsonRecord[],
  ) {
    file.reading.format = 'JSON Lines';
    const keyed =
      sample.length > 1 &&
      sample.every(
        (record) => !Array.isArray(record) && Object.keys(record).length === 1 && holdsTable(record),
      );
    if (!keyed) {
      this.add = openJsonRecords(file, sample);
      return;
    }
    // Such as {"ann":["fig"]}, whose key is the node.
    const addEntry = openJsonRecords(file, sample.flatMap(entriesOf));
    this.add = (line, record) => {
      for (const entry of isRecord(record) ? entriesOf(record) : [record]) addEntry(line, entry);
    };
  }

  read(block: Buffer): void {
    const { reading } = this.file;
    for (const line of linesOf(block)) {
      this.linesSeen++;
      const text = line.trim();
      if (text === '' || isComment(text)) reading.skipped[text === '' ? 'blank row' : 'comment']++;
      else this.addLine(text);
    }
  }

  end(): void {}

  private addLine(text: string): void {
    let record;
    try {
      record = parseExactJson(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      rejectRow(this.file, this.linesSeen, error.message);
      return;
    }
    this.add(this.linesSeen, record);
  }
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
