import type { Ranked } from '../../../schemas/records.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import { grown } from '../../similarity/sets/grow.js';
import type { Threshold } from '../../similarity/threshold.js';
import type { LiveIndex } from './live-index.js';

/** Picks the best of a probe's overlaps, through a heap with the worst on top. */
export class Selection {
  private count = 0;
  private slots = new Int32Array(0);
  private strengths = new Float64Array(0);

  constructor(
    private readonly index: LiveIndex,
    private readonly threshold: Threshold,
  ) {}

  /** The best neighbours of the slot that was just probed or placed, best first, down to the bar. */
  best(slot: number, limit: number, bar = this.threshold.leastKey): Ranked[] {
    const { index } = this;
    const { shared } = index.overlaps;
    this.fillHeap(index.sizes[slot], Math.min(limit, index.overlaps.count), bar);
    const list = new Array<Ranked>(this.count);
    while (this.count > 0) {
      const other = this.slots[0];
      list[--this.count] = this.entryOf(slot, other, shared[2 * other + 1]);
      this.sink(this.slots[this.count], this.strengths[this.count]);
    }
    return list;
  }

  entryOf(slot: number, other: number, overlap: number): Ranked {
    const { sizes, nodes } = this.index;
    return { neighbor: nodes.ids[other], overlap, size: sizes[slot], neighborSize: sizes[other] };
  }

  private fillHeap(size: number, limit: number, bar: number): void {
    const { threshold } = this;
    const { sizes } = this.index;
    const { count, slots, shared } = this.index.overlaps;
    this.slots = grown(this.slots, limit);
    this.strengths = grown(this.strengths, limit);
    for (let at = 0; at < count; at++) {
      const other = slots[at];
      const overlap = shared[2 * other + 1];
      const strength = threshold.measure.rankKey(overlap, size, sizes[other]);
      if (strength < bar || !threshold.isMet(overlap, size, sizes[other])) continue;
      if (this.count < limit) this.rise(other, strength);
      else if (this.isWorse(0, other, strength)) this.sink(other, strength);
      if (this.count === limit) bar = this.strengths[0];
    }
  }

  /** Whether the heap's entry at a position ranks after this neighbour. */
  private isWorse(position: number, slot: number, strength: number): boolean {
    if (this.strengths[position] !== strength) return this.strengths[position] < strength;
    const { ids } = this.index.nodes;
    return compareIds(ids[this.slots[position]], ids[slot]) > 0;
  }

  private rise(slot: number, strength: number): void {
    let position = this.count++;
    while (position > 0) {
      const parent = (position - 1) >> 1;
      if (this.isWorse(parent, slot, strength)) break;
      this.put(position, this.slots[parent], this.strengths[parent]);
      position = parent;
    }
    this.put(position, slot, strength);
  }

  /** Replaces the top. */
  private sink(slot: number, strength: number): void {
    const { slots, strengths, count } = this;
    let position = 0;
    for (let child = 1; child < count; child = 2 * position + 1) {
      if (child + 1 < count && this.isWorse(child + 1, slots[child], strengths[child])) child++;
      if (!this.isWorse(child, slot, strength)) break;
      this.put(position, slots[child], strengths[child]);
      position = child;
    }
    this.put(position, slot, strength);
  }

  private put(position: number, slot: number, strength: number): void {
    this.slots[position] = slot;
    this.strengths[position] = strength;
  }
}
