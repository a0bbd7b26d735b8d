import { mix } from './ids/hash.js';
import { idText, type IdList } from './ids/id-list.js';
import type { Query } from './query.js';
import { ROW_WIDTH, sizeOf, type RowBlock, type SetTable } from './sets/columns.js';
import { keepNodes } from './sets/keep.js';
import { Threshold } from './threshold.js';
import { pairKey } from './weights.js';

/** A node that has a pair, and the smallest id of its connected component. */
export interface GroupMember {
  readonly node: string;
  readonly group: string;
}

const UNPAIRED = -1;

/** The connected components of a result, by union-find. Numbers are in the order of ids, so the least is the root. */
export class Groups {
  private ids: IdList | undefined;
  private parents = new Int32Array(0);
  /** By node: the first that has the same set, and so stands for it in the join. */
  private firsts: Int32Array = new Int32Array(0);
  /** The numbers of the nodes that are joined. */
  private joined = new Int32Array(0);

  /** Takes the nodes that take part, and returns those to join. Under a threshold alone, equal sets are joined once. */
  open(sets: SetTable, query: Query): SetTable {
    const all = new Int32Array(sets.nodeIds.count).map((_, node) => node);
    const firsts = (this.firsts = query.topK === undefined && !sets.roles ? firstTwins(sets) : all);
    [this.ids, this.parents] = [sets.nodeIds, all.slice().fill(UNPAIRED)];
    this.joined = all.filter((node) => firsts[node] === node);
    if (this.joined.length === all.length) return sets;
    const threshold = new Threshold(query);
    for (const node of all) {
      if (firsts[node] === node || this.parents[firsts[node]] !== UNPAIRED) continue;
      const size = sizeOf(sets, node);
      const isPair = query.weighted
        ? threshold.isMetByKey(pairKey(threshold.measure, sets, node, node, size), size)
        : threshold.isMet(size, size, size);
      if (isPair) this.parents[firsts[node]] = firsts[node];
    }
    return keepNodes(sets, (node) => firsts[node] === node);
  }

  add({ cells }: RowBlock): void {
    for (let at = 0; at < cells.length; at += ROW_WIDTH) {
      const root = this.rootOf(this.joined[cells[at]]);
      const other = this.rootOf(this.joined[cells[at + 1]]);
      this.parents[Math.max(root, other)] = Math.min(root, other);
    }
  }

  /** How many members there are. */
  get size(): number {
    return this.firsts.reduce((count, first) => count + Number(this.parents[first] !== UNPAIRED), 0);
  }

  /** In the order of the nodes' ids. */
  *members(): Iterable<GroupMember> {
    const { ids, parents, firsts } = this;
    for (let node = 0; ids && node < parents.length; node++)
      if (parents[firsts[node]] !== UNPAIRED)
        yield { node: idText(ids, node), group: idText(ids, this.rootOf(firsts[node])) };
  }

  private rootOf(node: number): number {
    const { parents } = this;
    if (parents[node] === UNPAIRED) parents[node] = node;
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  }
}

/** By node: the first with the same dimensions and weights. */
function firstTwins({ nodeIds: { count }, offsets, members, weights }: SetTable): Int32Array {
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 1))).fill(-1);
  const weightBits = weights && new Int32Array(weights.buffer, weights.byteOffset, 2 * weights.length);
  const areEqual = (node: number, other: number) => {
    if (offsets[node + 1] - offsets[node] !== offsets[other + 1] - offsets[other]) return false;
    for (let at = offsets[node], to = offsets[other]; at < offsets[node + 1]; at++, to++)
      if (members[at] !== members[to] || weights?.[at] !== weights?.[to]) return false;
    return true;
  };
  return new Int32Array(count).map((_, node) => {
    let hash = 0;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++)
      hash =
        (hash +
          mix(
            weightBits ? mix(members[at]) ^ weightBits[2 * at] ^ weightBits[2 * at + 1] : members[at] + 1,
          )) |
        0;
    let slot = mix(hash) & (slots.length - 1);
    while (slots[slot] >= 0 && !areEqual(node, slots[slot])) slot = (slot + 1) & (slots.length - 1);
    return slots[slot] >= 0 ? slots[slot] : (slots[slot] = node);
  });
}
