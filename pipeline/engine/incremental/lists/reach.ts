import type { Delta } from '../../../similarity/sets/delta-batch.js';
import type { LiveIndex } from '../overlaps/live-index.js';
import { Tally } from '../overlaps/tally.js';

/**
 * The lists in which a node's change can move its score, under the measures that ignore a large neighbour's size.
 * There nearly every list holds the largest sets, and a change to one of those reaches few.
 */
export class Reach {
  /** Those that have a dimension which came or went. */
  private readonly sharers = new Tally();
  /** Any set larger than this is reached too. */
  private largest = 0;

  constructor(private readonly index: LiveIndex) {}

  /** For the delta just applied, and the lesser of its node's two sizes. Undefined if it may reach any list. */
  of({ node, added, removed }: Delta, leastSize: number): this | undefined {
    const { store, threshold, scope } = this.index;
    const { own, least, isWeighted } = threshold.measure;
    if (own + least === 0 || isWeighted || scope.plan.filter) return undefined;
    this.largest = own > 0 ? Infinity : leastSize;
    this.sharers.reset(store.nodeIds.count);
    for (const { values, length } of [added, removed])
      this.index.charge(this.sharers.addPostings(store.postings, values, length, node, store.roles[node]));
    return this;
  }

  /** Reorders some nodes, and returns where those that are reached start. */
  moveToEnd(nodes: Int32Array, start: number, end: number): number {
    const { counts } = this.sharers;
    const sizes = this.index.store.rows.lengths;
    for (let at = end - 1; at >= start; at--) {
      const node = nodes[at];
      if (counts[node] === 0 && sizes[node] <= this.largest) continue;
      nodes[at] = nodes[--end];
      nodes[end] = node;
    }
    return end;
  }
}
