import type { ByteReader } from '../../schemas/codecs/avro-bytes.js';
import { ResultTable, type NeighborVisitor } from './result-table.js';

/** For a result that comes as whole lists. They keep the order in which they were published. */
export class ListTable extends ResultTable {
  constructor() {
    super(0);
  }

  /** From neighbors.v1.avsc, whose array the job writes as one block. */
  put(reader: ByteReader): void {
    this.forgetUnusedIds();
    const node = this.readId(reader);
    const length = reader.count();
    this.rows.resize(node, length, length);
    for (let row = this.rows.starts[node], end = row + length; row < end; row++)
      this.write(row, this.readId(reader), reader.double(), reader.count());
  }

  delete(key: string): void {
    const node = this.ids.findText(key);
    if (node >= 0) this.rows.resize(node, 0);
  }

  visitNeighbors(id: string, limit: number, visitor: NeighborVisitor): void {
    const node = this.ids.findText(id);
    if (node < 0) return;
    const { starts, lengths } = this.rows;
    for (let index = 0; index < lengths[node] && index < limit; index++)
      this.show(visitor, starts[node] + index);
  }
}
