import type { Neighbor } from '../../schemas/records.js';
import { ResultTable } from './result-table.js';

/** For a result that comes as whole lists. They keep the order in which they were published. */
export class ListTable extends ResultTable {
  replace(id: string, neighbors: readonly Neighbor[]): void {
    this.forgetUnusedIds();
    const node = this.numberOf(id);
    this.rows.resize(node, neighbors.length, neighbors.length);
    const start = this.rows.starts[node];
    neighbors.forEach((entry, index) => this.write(start + index, this.numberOf(entry.neighbor), entry));
  }

  neighborsOf(id: string, limit: number): Neighbor[] {
    const node = this.ids.findText(id);
    if (node < 0) return [];
    const { starts, lengths } = this.rows;
    const neighbors: Neighbor[] = [];
    for (let index = 0; index < lengths[node] && index < limit; index++)
      neighbors.push(this.read(starts[node] + index));
    return neighbors;
  }
}
