/**
 * A prefix filter for a changing graph. A node that shares nothing but p given dimensions with a probe has an
 * overlap of at most p, and is no smaller than their smallest holder. If that cannot meet the threshold,
 * their postings need no scan: it is enough to look them up in the nodes that the other postings give.
 */
import { grown } from '../../similarity/sets/grow.js';
import type { Threshold } from '../../similarity/threshold.js';
import { AFTER, BEFORE, type Incidence } from './incidence.js';
import type { Tally } from './tally.js';

/** Shorter postings are scanned without a thought. */
const HOT_FROM = 64;
/** A look-up costs about as much as scanning this many postings. */
const LOOKUP_COST = 4;

export class HotDimensions {
  /** By index in the staged change: 1 where the postings are not to be scanned. */
  skipped = new Uint8Array(0);
  private chosen: number[] = [];
  /** By dimension: no holder is smaller than this. */
  private leastSizes = new Int32Array(0);
  /** By dimension: 1 if the smallest holder may have grown or left since the bound was exact. */
  private loose = new Uint8Array(0);

  constructor(
    private readonly dimensions: Incidence<string>,
    private readonly threshold: Threshold,
  ) {}

  /** Picks the postings to skip for the staged change. Returns how many postings remain to be scanned. */
  choose(sizeBefore: number, sizeAfter: number): number {
    const { count, keys } = this.dimensions.change;
    const { lengths } = this.dimensions.postings;
    const lengthAt = (index: number) => lengths[keys[index]];
    for (const index of this.chosen) this.skipped[index] = 0;
    this.skipped = grown(this.skipped, count);

    let remaining = 0;
    const hot: number[] = [];
    for (let index = 0; index < count; index++) {
      remaining += lengthAt(index);
      if (lengthAt(index) >= HOT_FROM && this.threshold.leastKey > 0) hot.push(index);
    }
    hot.sort((a, b) => lengthAt(b) - lengthAt(a));

    const harmless = (overlap: number, leastSize: number) =>
      !this.canMeet(overlap, sizeBefore, leastSize) && !this.canMeet(overlap, sizeAfter, leastSize);
    let [leastSize, left, best] = [Infinity, remaining, 0];
    for (const [taken, index] of hot.entries()) {
      const key = keys[index];
      if (this.loose[key] === 1 && !harmless(taken + 1, this.leastSizes[key])) this.tighten(key);
      leastSize = Math.min(leastSize, this.leastSizes[key]);
      if (!harmless(taken + 1, leastSize)) break;
      left -= lengthAt(index);
      if (lengthAt(index) >= LOOKUP_COST * left) [best, remaining] = [taken + 1, left];
    }
    this.chosen = hot.slice(0, best);
    for (const index of this.chosen) this.skipped[index] = 1;
    return remaining;
  }

  /** Adds the skipped dimensions to the counts of the nodes that were found without them. */
  complete({ count, slots, shared }: Tally): void {
    const { keys, sides } = this.dimensions.change;
    for (const skipped of this.chosen) {
      for (let index = 0; index < count; index++) {
        if (this.dimensions.find(slots[index], keys[skipped]) < 0) continue;
        if (sides[skipped] & BEFORE) shared[2 * slots[index]]++;
        if (sides[skipped] & AFTER) shared[2 * slots[index] + 1]++;
      }
    }
  }

  /** Keeps the bounds true. Call it for every staged change, before the commit. */
  track(sizeBefore: number, sizeAfter: number): void {
    const { count, keys, sides } = this.dimensions.change;
    const { lengths } = this.dimensions.postings;
    const leastSizes = (this.leastSizes = grown(this.leastSizes, lengths.length));
    const loose = (this.loose = grown(this.loose, lengths.length));
    for (let index = 0; index < count; index++) {
      const key = keys[index];
      if (sides[index] & BEFORE && sizeBefore === leastSizes[key]) loose[key] = 1;
      if (sides[index] & AFTER && (lengths[key] === 0 || sizeAfter <= leastSizes[key])) {
        leastSizes[key] = sizeAfter;
        loose[key] = 0;
      }
    }
  }

  private canMeet(mostShared: number, size: number, leastSize: number): boolean {
    const overlap = Math.min(mostShared, size);
    return this.threshold.isMet(overlap, size, Math.max(overlap, leastSize));
  }

  private tighten(key: number): void {
    const { cells, starts, lengths } = this.dimensions.postings;
    const rowLengths = this.dimensions.rows.lengths;
    let least = rowLengths[cells[starts[key]]];
    for (let at = starts[key] + lengths[key] - 1; at > starts[key]; at--) {
      least = Math.min(least, rowLengths[cells[at]]);
    }
    this.leastSizes[key] = least >> 1;
    this.loose[key] = 0;
  }
}
