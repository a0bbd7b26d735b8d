import type { Delta } from '../../../similarity/sets/delta-batch.js';
import { grown } from '../../../similarity/sets/grow.js';
import { NODE_BITS } from '../../../similarity/sets/list-reads.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { sortRange } from '../../../similarity/sets/sort-range.js';
import type { Threshold } from '../../../similarity/threshold.js';

/**
 * A prefix filter for a changing graph. A node that shares nothing but p given dimensions with a probe has an
 * overlap of at most p, and is no smaller than their smallest holder. If that cannot meet the threshold,
 * their postings need no scan: it is enough to look them up in the nodes that the other postings give.
 */

/** Shorter postings are scanned without a thought. */
const HOT_FROM = 64;
/** A look-up costs about as much as scanning this many postings. */
const LOOKUP_COST = 4;
/** A bound goes slack as the smallest holder grows or leaves. It is made exact after failing this often. */
const FAILURES_TO_TIGHTEN = 8;

export class HotDimensions {
  /** By dimension: no holder is smaller than this. 0 until it is asked for. */
  private leastSizes = new Int32Array(0);
  private failures = new Uint8Array(0);
  /** The highest of `leastSizes`, or more. */
  private highest = 0;

  constructor(
    private readonly store: SetStore,
    private readonly threshold: Threshold,
    private readonly hotFrom = HOT_FROM,
  ) {}

  /** Moves the dimensions that a set of at least this size need not scan to the end, ascending. Returns how many are left to scan. */
  split(values: Int32Array, length: number, size: number): number {
    const { frequencies } = this.store;
    const hot: number[] = [];
    let left = 0;
    for (let index = 0; index < length; index++) {
      const dimension = values[index];
      left += frequencies[dimension];
      if (frequencies[dimension] >= this.hotFrom) hot.push(dimension);
      else values[index - hot.length] = dimension;
    }
    hot.sort((a, b) => frequencies[b] - frequencies[a]);
    let [leastSize, skipped] = [Infinity, 0];
    for (let taken = 0; taken < hot.length; taken++) values[length - 1 - taken] = hot[taken];
    for (const [taken, dimension] of hot.entries()) {
      leastSize = Math.min(leastSize, this.leastSizeOf(dimension));
      const overlap = taken + 1;
      const [own, other] = [Math.max(overlap, size), Math.max(overlap, leastSize)];
      if (this.threshold.isMet(overlap, own, other) || this.threshold.isMet(overlap, other, own)) {
        if (++this.failures[dimension] >= FAILURES_TO_TIGHTEN) this.leastSizes[dimension] = 0;
        break;
      }
      left -= frequencies[dimension];
      if (frequencies[dimension] >= LOOKUP_COST * left) skipped = taken + 1;
    }
    sortRange(values, length - skipped, length);
    return length - skipped;
  }

  /** Keeps the bounds true. Call it for every delta, once it is applied. */
  track({ node, added, removed }: Delta): void {
    const { cells, starts, lengths } = this.store.rows;
    const size = lengths[node];
    if (size >= this.highest) return;
    if (removed.length > added.length) this.lower(cells, starts[node], starts[node] + size, size);
    else this.lower(added.values, 0, added.length, size);
  }

  private lower(dimensions: Int32Array, start: number, end: number, size: number): void {
    const { leastSizes } = this;
    for (let at = start; at < end; at++)
      if (dimensions[at] < leastSizes.length && leastSizes[dimensions[at]] > size)
        leastSizes[dimensions[at]] = size;
  }

  private leastSizeOf(dimension: number): number {
    this.leastSizes = grown(this.leastSizes, dimension + 1);
    this.failures = grown(this.failures, dimension + 1);
    if (this.leastSizes[dimension] > 0) return this.leastSizes[dimension];
    const { cells, starts, lengths } = this.store.postings;
    const sizes = this.store.rows.lengths;
    let least = 2 ** 30;
    for (let at = starts[dimension], end = at + lengths[dimension]; at < end; at++)
      least = Math.min(least, sizes[cells[at] & NODE_BITS]);
    this.highest = Math.max(this.highest, least);
    this.failures[dimension] = 0;
    return (this.leastSizes[dimension] = least);
  }
}
