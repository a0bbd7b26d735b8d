import { idText, type IdList } from './ids/id-list.js';
import { ROW_WIDTH, type RowBlock } from './sets/columns.js';

/** A node that has a pair, and the smallest id of its connected component. */
export interface GroupMember {
  readonly node: string;
  readonly group: string;
}

/** The connected components of a result, by union-find. Numbers are in the order of ids, so the least is the root. */
export class Groups {
  private ids: IdList | undefined;
  /** By node: -1 until it has a pair. */
  private parents = new Int32Array(0);

  add({ sets, cells }: RowBlock): void {
    if (this.ids === undefined)
      [this.ids, this.parents] = [sets.nodeIds, new Int32Array(sets.nodeIds.count).fill(-1)];
    for (let at = 0; at < cells.length; at += ROW_WIDTH) {
      const root = this.rootOf(cells[at]);
      const other = this.rootOf(cells[at + 1]);
      this.parents[Math.max(root, other)] = Math.min(root, other);
    }
  }

  /** In the order of the nodes' ids. */
  *members(): Iterable<GroupMember> {
    const { ids, parents } = this;
    for (let node = 0; ids && node < parents.length; node++)
      if (parents[node] >= 0) yield { node: idText(ids, node), group: idText(ids, this.rootOf(node)) };
  }

  private rootOf(node: number): number {
    const { parents } = this;
    if (parents[node] < 0) parents[node] = node;
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  }
}
