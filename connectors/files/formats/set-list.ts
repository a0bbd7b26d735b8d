import { ID_TOO_LONG, idFault } from '../../../schemas/ids.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import { isKnownName, isRoleName } from '../columns/names.js';
import type { Table } from '../detect/dialect.js';
import type { Row } from '../text/row.js';
import type { GraphFile } from './context.js';
import { splitList } from './lists.js';
import { lineName, RowEdges } from './row-edges.js';
import { TableReader } from './table-reader.js';

/** A set a line. Its name is the line's number, as in FIMI, or in an adjacency list the line's first field. */
export class SetListReader extends TableReader {
  private readonly rowEdges: RowEdges;
  private readonly named: boolean;

  constructor(file: GraphFile, { dialect, rows, declarations }: Table) {
    const { graph, reading } = file;
    const named = graph.options.format === 'adjacency';
    const first = rows.at(0);
    const looksLikeHeader =
      named &&
      first?.filled === 2 &&
      first.fields.slice(0, 2).every(isKnownName) &&
      isRoleName(first.fields[0]);
    const header = (graph.options.header ?? looksLikeHeader) ? first?.line : undefined;
    super(file, dialect, header ?? declarations);
    this.named = named;
    this.rowEdges = new RowEdges(file, {
      ...(named
        ? { form: 'an adjacency list', row: 'first field' }
        : { form: 'a list of sets', row: lineName(file) }),
      item: 'item',
      hasLists: true,
    });
    reading.format = named ? 'adjacency' : 'sets';
    reading.header = header ?? false;
  }

  row(row: Row): void {
    if (row.line <= this.lastPreambleLine) return;
    const { bytes, starts, ends, count } = row;
    const { rowEdges, named, file } = this;
    const { listSeparator } = file.graph.options;
    if (named && row.lengthOf(0) === 0) {
      this.badRow(row.line, 'the first field is empty');
      return;
    }
    const lists = listSeparator === undefined ? undefined : this.listsIn(row, listSeparator);
    const overlong = lists ? lists.findIndex((item) => idFault(item) !== undefined) : firstOverlong(row);
    if (overlong >= 0) {
      this.badRow(row.line, `item ${overlong + 1} ${ID_TOO_LONG}`);
      return;
    }
    rowEdges.startRow(named ? row.text(0) : String(file.graph.numberedLines + row.line));
    if (lists) for (const item of lists.slice(Number(named))) rowEdges.addText(item);
    else {
      // Spreadsheets pad the shorter sets with empty cells.
      for (let item = Number(named); item < count; item++) {
        if (starts[item] < ends[item]) rowEdges.addSpan(bytes, starts[item], ends[item]);
      }
    }
    this.countRow(row);
  }

  override async end(): Promise<void> {
    await super.end();
    if (!this.named) this.file.graph.numberedLines += this.linesSeen;
  }

  private listsIn(row: Row, separator: string): string[] {
    return row.texts().flatMap((text, at) => {
      if (this.named && at === 0) return [text];
      this.file.graph.sawList ||= text.includes(separator);
      return splitList(text, separator);
    });
  }
}

function firstOverlong({ starts, ends, count }: Row): number {
  for (let item = 0; item < count; item++) if (ends[item] - starts[item] > MAX_ID_BYTES) return item;
  return -1;
}
