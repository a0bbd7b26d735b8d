import { InputError } from '../../../schemas/errors.js';
import { ID_TOO_LONG } from '../../../schemas/ids.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import { refuseValueColumns } from '../detect/columns.js';
import type { Table } from '../detect/dialect.js';
import type { Row } from '../text/row.js';
import type { GraphFile } from './context.js';
import { TableReader } from './table-reader.js';

/** A set a line, as in FIMI. It is read as two columns: the line's number, and each item on it. */
export class SetListReader extends TableReader {
  private readonly swapped: boolean;

  constructor(file: GraphFile, { dialect, rows, declarations }: Table) {
    refuseValueColumns(file, 'a list of sets');
    const { graph, reading } = file;
    const { nodeColumn, dimensionColumn } = graph.options;
    const header = graph.options.header ? rows.at(0)?.line : undefined;
    super(file, dialect, header ?? declarations);
    this.swapped = nodeColumn === 2 || dimensionColumn === 1;
    const [node, dimension] = this.swapped ? [2, 1] : [1, 2];
    if ((nodeColumn ?? node) !== node || (dimensionColumn ?? dimension) !== dimension) {
      throw new InputError(
        `${reading.name}: sets have no columns to choose; --node-column 2 makes the items the nodes`,
      );
    }
    const line = graph.setLines === 0 ? 'line number' : `line number + ${graph.setLines}`;
    reading.format = 'sets';
    reading.header = header ?? false;
    [reading.node, reading.dimension] = this.swapped ? ['item', line] : [line, 'item'];
  }

  row(row: Row): void {
    if (row.line <= this.lastPreambleLine) return;
    const { bytes, starts, ends, count } = row;
    for (let item = 0; item < count; item++) {
      if (ends[item] - starts[item] <= MAX_ID_BYTES) continue;
      this.badRow(row.line, `item ${item + 1} ${ID_TOO_LONG}`);
      return;
    }
    const { edges, setLines } = this.file.graph;
    const lineIds = this.swapped ? edges.dimensionIds : edges.nodeIds;
    const itemIds = this.swapped ? edges.nodeIds : edges.dimensionIds;
    const line = lineIds.internText(String(setLines + row.line));
    for (let item = 0; item < count; item++) {
      // Spreadsheets pad the shorter sets with empty cells.
      if (starts[item] === ends[item]) continue;
      const id = itemIds.intern(bytes, starts[item], ends[item]);
      if (this.swapped) edges.add(id, line);
      else edges.add(line, id);
    }
    this.file.reading.rows++;
  }

  override async end(): Promise<void> {
    await super.end();
    this.file.graph.setLines += this.linesSeen;
  }
}
