import { QUERY } from '../../../similarity/roles.js';
import { grown, renumbered } from '../../../similarity/sets/grow.js';
import { ListPool } from '../../../similarity/sets/list-pool.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { keysOf } from '../../list-entries.js';
import { ENTRY_CELLS, keyAt, neighborAt, overlapAt, putEntry } from '../../top-k-list.js';
import type { Lists } from '../routines/structs.js';

const LONGEST = 2 ** 30;

/**
 * Each query's best neighbours, k and some spares, and a bound: every neighbour that a list lacks ranks at or after
 * it, and every entry before it. So the entries are the start of the true ranking, and a list needs a probe only
 * when it has fewer than k. The bound 0 says that it lacks none. A list with a cut keeps to this only loosely:
 * see routines/cuts.ts.
 */
export class TopKLists extends ListPool implements Lists {
  keys: Float64Array = new Float64Array(0);
  readonly idPrecedes: SetStore['idPrecedes'];
  readonly topK: number;
  readonly longest: number;
  boundKeys: Float64Array = new Float64Array(0);
  boundNodes: Int32Array = new Int32Array(0);
  cuts: Float64Array = new Float64Array(0);
  marks: Int32Array = new Int32Array(0);
  private limit = 0;

  constructor(
    private readonly store: SetStore,
    topK: number,
    spares = 1 + Math.floor(topK / 4),
  ) {
    super({ width: ENTRY_CELLS, slack: 0 });
    this.idPrecedes = store.idPrecedes;
    this.topK = Math.min(topK, LONGEST);
    this.longest = Math.min(topK + spares, LONGEST);
  }

  override reserve(count: number): void {
    super.reserve(count);
    this.boundKeys = grown(this.boundKeys, count);
    this.boundNodes = grown(this.boundNodes, count);
    this.cuts = grown(this.cuts, count).fill(Infinity, this.limit, count);
    this.marks = grown(this.marks, count);
    for (; this.limit < count; this.limit++)
      this.boundKeys[this.limit] = this.store.roles[this.limit] & QUERY ? 0 : Infinity;
  }

  override moved(): void {
    this.keys = keysOf(this.cells);
  }

  /** Marks the nodes that bounds name, since ties are broken by their ids. */
  boundNodeMarks(): Uint8Array {
    const marks = new Uint8Array(this.limit);
    for (let node = 0; node < this.limit; node++)
      if (this.boundKeys[node] > 0 && this.boundKeys[node] < Infinity) marks[this.boundNodes[node]] = 1;
    return marks;
  }

  /** Follows `SetStore.compact`. */
  override renumber(nodes: Int32Array): void {
    super.renumber(nodes);
    this.limit = this.store.nodeIds.count;
    this.boundKeys = renumbered(this.boundKeys, nodes);
    this.cuts = renumbered(this.cuts, nodes);
    this.boundNodes = renumbered(this.boundNodes, nodes).map((node) => nodes[node]);
    for (let node = 0; node < this.limit; node++)
      for (let at = this.starts[node], end = at + this.lengths[node]; at < end; at++)
        putEntry(this, at, keyAt(this, at), nodes[neighborAt(this, at)], overlapAt(this, at));
  }
}
