import { grown } from '../../similarity/sets/grow.js';
import type { ListPool } from '../../similarity/sets/list-pool.js';
import { AFTER, BEFORE, type KeyChange } from './incidence.js';

/** How many keys each other node shares with a probe, before the probe's change and after it. */
export class Tally {
  /** The slots with a count are `slots[0 .. count)`. */
  count = 0;
  slots = new Int32Array(0);
  /** Slot `s` has its count before at `2s`, and after at `2s + 1`. */
  shared = new Int32Array(0);

  /** Forgets the last probe, and makes room for the slots below `limit`. */
  reset(limit: number): void {
    const { slots, shared, count } = this;
    for (let index = 0; index < count; index++) shared[2 * slots[index]] = shared[2 * slots[index] + 1] = 0;
    this.count = 0;
    // One spare cell, because `addPostings` writes before it knows whether the slot is new.
    this.slots = grown(slots, limit + 1);
    this.shared = grown(shared, 2 * limit);
  }

  /** Counts the holders of each key, except the probe itself and under the keys whose index is marked skipped. */
  addAll(postings: ListPool, { count, keys, sides }: KeyChange, self: number, skipped?: Uint8Array): void {
    // A count that is not zero keeps the probe from being listed.
    this.shared[2 * self] = 1;
    for (let index = 0; index < count; index++) {
      if (skipped?.[index] !== 1) this.addPostings(postings, keys[index], sides[index]);
    }
    this.shared[2 * self] = this.shared[2 * self + 1] = 0;
  }

  /** Keeps the slots for which `sidesOf` is not 0, and their counts on those sides only. */
  retain(sidesOf: (slot: number) => number): void {
    const { slots, shared, count } = this;
    this.count = 0;
    for (let index = 0; index < count; index++) {
      const slot = slots[index];
      const sides = sidesOf(slot);
      if ((sides & BEFORE) === 0) shared[2 * slot] = 0;
      if ((sides & AFTER) === 0) shared[2 * slot + 1] = 0;
      if (sides !== 0) slots[this.count++] = slot;
    }
  }

  /** Keeps the slots whose group is marked 1. Half may go, in no pattern, so there is no branch. */
  retainGroups(groups: Int32Array, marks: Uint8Array): void {
    const { slots, shared, count } = this;
    let kept = 0;
    for (let index = 0; index < count; index++) {
      const slot = slots[index];
      const mark = marks[groups[slot]];
      shared[2 * slot] &= -mark;
      shared[2 * slot + 1] &= -mark;
      slots[kept] = slot;
      kept += mark;
    }
    this.count = kept;
  }

  /** The sides on which the slot shares anything. */
  sidesOf(slot: number): number {
    return (this.shared[2 * slot] > 0 ? BEFORE : 0) | (this.shared[2 * slot + 1] > 0 ? AFTER : 0);
  }

  private addPostings({ cells, starts, lengths }: ListPool, key: number, side: number): void {
    const { slots, shared } = this;
    const before = side & BEFORE;
    const after = side >> 1;
    const end = starts[key] + lengths[key];
    let { count } = this;
    for (let at = starts[key]; at < end; at++) {
      const slot = cells[at];
      const cell = slot << 1;
      const sharedBefore = shared[cell];
      const sharedAfter = shared[cell + 1];
      // No branch: whether a slot is new cannot be predicted. The shift gives 1 for no counts, and otherwise 0.
      slots[count] = slot;
      count = (count + (((sharedBefore | sharedAfter) - 1) >>> 31)) | 0;
      shared[cell] = sharedBefore + before;
      shared[cell + 1] = sharedAfter + after;
    }
    this.count = count;
  }
}
