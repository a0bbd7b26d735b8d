import type { Neighbor } from '../../../../schemas/records.js';
import { idText } from '../../../similarity/ids/id-list.js';
import { idPrecedes } from '../../../similarity/ids/id-order.js';
import { TARGET } from '../../../similarity/roles.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import type { Threshold } from '../../../similarity/threshold.js';
import { ListEntries } from '../../list-entries.js';
import { beats, keyAt, neighborAt, overlapAt, pushHeap, replaceWorst, sortHeap } from '../../top-k-list.js';
import type { Overlaps } from '../overlaps/tally.js';
import { screenHolders, screenNeighbors } from './screen.js';

/** Ranks a node's neighbours. */
export class Ranking {
  /** What `select` found, from 0. */
  readonly entries: ListEntries;
  /** A node's own size scales all its scores alike. Then keys leave it out, and stay as they are when it changes. */
  readonly ignoresOwnSize: boolean;
  /** How many passed the screen in the last `select`. Ties always do. */
  examined = 0;
  private readonly screened = new IntList();

  constructor(
    private readonly store: SetStore,
    private readonly threshold: Threshold,
  ) {
    this.entries = new ListEntries((a, b) => idPrecedes(store.nodeIds, a, b));
    this.ignoresOwnSize = threshold.measure.sum === 0 && threshold.measure.shared === 0;
  }

  keyOf(overlap: number, size: number, neighborSize: number): number {
    return this.threshold.measure.rankKey(overlap, this.ignoresOwnSize ? 1 : size, neighborSize);
  }

  /** Sorts the best targets that meet the threshold into `entries`. Returns how many there are. */
  select(overlaps: Overlaps, size: number, limit: number): number {
    const { entries, threshold, screened } = this;
    const { counts, length } = overlaps;
    const { roles } = this.store;
    const sizes = this.store.rows.lengths;
    limit = Math.min(limit, length);
    entries.reserve(limit);
    let held = (this.examined = 0);
    // The bar rises quickly at first, so the first stretches are short.
    for (let start = 0, end = 0; start < length; start = end) {
      end = Math.min(2 * start + 32, start + 4096, length);
      const bar = held < limit ? 0 : keyAt(entries, 0);
      screenNeighbors(
        threshold.measure,
        overlaps,
        start,
        end,
        this.ignoresOwnSize ? 1 : size,
        bar,
        sizes,
        screened,
      );
      this.examined += screened.length;
      for (let at = 0; at < screened.length; at++) {
        const other = screened.values[at];
        if ((roles[other] & TARGET) === 0 || !threshold.isMet(counts[other], size, sizes[other])) continue;
        const key = this.keyOf(counts[other], size, sizes[other]);
        if (held < limit) pushHeap(entries, 0, held++, key, other, counts[other]);
        else if (beats(entries, key, other, 0)) replaceWorst(entries, 0, held, key, other, counts[other]);
      }
    }
    sortHeap(entries, 0, held);
    return held;
  }

  /** Those whose lists, with these bounds, may admit a node of this size. It holds until the next call. */
  mayAdmit(overlaps: Overlaps, size: number, bounds: Float64Array): IntList {
    const sizes = this.ignoresOwnSize ? undefined : this.store.rows.lengths;
    screenHolders(this.threshold.measure, overlaps, size, bounds, sizes, this.screened);
    return this.screened;
  }

  /** Those that a list with this bound, of a node of this size, may admit. It holds until the next call. */
  mayEnter(overlaps: Overlaps, size: number, bound: number): IntList {
    const ownSize = this.ignoresOwnSize ? 1 : size;
    screenNeighbors(
      this.threshold.measure,
      overlaps,
      0,
      overlaps.length,
      ownSize,
      bound,
      this.store.rows.lengths,
      this.screened,
    );
    return this.screened;
  }

  /** The best of a probe's overlaps, as users see them. */
  neighbors(overlaps: Overlaps, size: number, limit = Infinity): Neighbor[] {
    return this.scored(this.entries, 0, this.select(overlaps, size, limit), size);
  }

  scored(entries: ListEntries, start: number, length: number, size: number): Neighbor[] {
    return Array.from({ length }, (_, rank) => {
      const [neighbor, overlap] = [neighborAt(entries, start + rank), overlapAt(entries, start + rank)];
      const score = this.threshold.measure.score(overlap, size, this.store.sizeOf(neighbor));
      return { neighbor: idText(this.store.nodeIds, neighbor), score, overlap };
    });
  }
}
