import type { Neighbor } from '../../../../schemas/records.js';
import { smallestPartner } from '../../../similarity/formula.js';
import { TARGET } from '../../../similarity/roles.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { shownId } from '../../../similarity/sides.js';
import type { Threshold } from '../../../similarity/threshold.js';
import { ListEntries } from '../../list-entries.js';
import { beats, keyAt, neighborAt, overlapAt, pushHeap, replaceWorst, sortHeap } from '../../top-k-list.js';
import type { LiveIndex } from '../overlaps/live-index.js';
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
  private readonly store: SetStore;
  private readonly threshold: Threshold;

  constructor(private readonly index: LiveIndex) {
    ({ store: this.store, threshold: this.threshold } = index);
    this.entries = new ListEntries(this.store.idPrecedes);
    const { product, own, isWeighted } = this.threshold.measure;
    this.ignoresOwnSize = product + own > 0 && !isWeighted;
  }

  /** Without weights. */
  keyOf(overlap: number, size: number, neighborSize: number): number {
    return this.threshold.measure.rankKey(overlap, this.ignoresOwnSize ? 1 : size, neighborSize);
  }

  /** Whether a pair that has this key meets the threshold. */
  isMet(key: number, overlap: number, size: number, neighborSize: number): boolean {
    const { threshold } = this;
    return threshold.measure.isWeighted
      ? threshold.isMetByKey(key, overlap)
      : threshold.isMet(overlap, size, neighborSize);
  }

  /** Sorts the best targets that meet the threshold into `entries`. Returns how many there are. */
  select(overlaps: Overlaps, size: number, limit: number): number {
    const { entries, screened } = this;
    const { weighted } = this.index;
    const { counts, length } = overlaps;
    const { roles } = this.store;
    const sizes = this.store.rows.lengths;
    limit = Math.min(limit, length);
    entries.reserve(limit);
    let held = (this.examined = 0);
    // The bar rises quickly at first, so the first stretches are short.
    for (let start = 0, end = 0; start < length; start = end) {
      end = Math.min(2 * start + 32, start + 4096, length);
      this.mayEnter(overlaps, size, held < limit ? 0 : keyAt(entries, 0), start, end);
      this.examined += screened.length;
      for (let at = 0; at < screened.length; at++) {
        const other = screened.values[at];
        const key = weighted ? weighted.keyOf(other) : this.keyOf(counts[other], size, sizes[other]);
        if ((roles[other] & TARGET) === 0 || !this.isMet(key, counts[other], size, sizes[other])) continue;
        if (held < limit) pushHeap(entries, 0, held++, key, other, counts[other]);
        else if (beats(entries, key, other, 0)) replaceWorst(entries, 0, held, key, other, counts[other]);
      }
    }
    sortHeap(entries, 0, held);
    return held;
  }

  /** Those whose lists, with these bounds, may admit a node of this size. It holds until the next call. */
  mayAdmit(overlaps: Overlaps, size: number, bounds: Float64Array): IntList {
    const { screened } = this;
    const { measure } = this.threshold;
    const { weighted } = this.index;
    const sizes = this.ignoresOwnSize ? undefined : this.store.rows.lengths;
    if (weighted)
      screenHolders(measure, overlaps, weighted.sharedBack, weighted.norm, bounds, weighted.norms, screened);
    else screenHolders(measure, overlaps, overlaps.counts, size, bounds, sizes, screened);
    return screened;
  }

  /** Those that a list with this bound, of a node of this size, may admit. It holds until the next call. */
  mayEnter(overlaps: Overlaps, size: number, bound: number, start = 0, end = overlaps.length): IntList {
    const { screened } = this;
    const { measure } = this.threshold;
    const { weighted } = this.index;
    const counts = weighted?.shared ?? overlaps.counts;
    const ownSize = weighted?.norm ?? (this.ignoresOwnSize ? 1 : size);
    screenNeighbors(
      measure,
      overlaps,
      counts,
      start,
      end,
      ownSize,
      bound,
      weighted ? 0 : Math.floor(smallestPartner(measure, this.ignoresOwnSize ? bound / size : bound, size)),
      weighted?.norms ?? this.store.rows.lengths,
      screened,
    );
    return screened;
  }

  /** The best of a probe's overlaps, as users see them. */
  neighbors(overlaps: Overlaps, size: number, limit = Infinity): Neighbor[] {
    return this.scored(this.entries, 0, this.select(overlaps, size, limit), size);
  }

  scored(entries: ListEntries, start: number, length: number, size: number): Neighbor[] {
    const { store, threshold, index } = this;
    return Array.from({ length }, (_, rank) => {
      const [neighbor, overlap] = [neighborAt(entries, start + rank), overlapAt(entries, start + rank)];
      const score = threshold.measure.scoreOfEntry(
        keyAt(entries, start + rank),
        overlap,
        size,
        store.sizeOf(neighbor),
      );
      return { neighbor: shownId(index.scope.plan.query, store.nodeIds, neighbor), score, overlap };
    });
  }
}
