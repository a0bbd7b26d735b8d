import type { Neighbor } from '../../../../schemas/records.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import { shownId } from '../../../similarity/sides.js';
import { ListEntries } from '../../list-entries.js';
import { keyAt, neighborAt, overlapAt, type Entries } from '../../top-k-list.js';
import type { LiveIndex } from '../overlaps/live-index.js';
import { select } from '../routines/ranking.js';
import type * as structs from '../routines/structs.js';

/** The memory of routines/ranking.ts, and its lists as users see them. */
export class Ranking implements structs.Ranking {
  readonly ignoresOwnSize: boolean;
  readonly entries: ListEntries;
  readonly screened = new IntList();

  constructor(readonly index: LiveIndex) {
    this.ignoresOwnSize = index.threshold.measure.ranksAtAnySize;
    this.entries = new ListEntries(index.store.idPrecedes);
  }

  /** The best of the overlaps of a set of this size. */
  neighbors(overlaps: structs.Tally, size: number, limit = overlaps.length): Neighbor[] {
    limit = Math.min(limit, overlaps.length);
    this.entries.reserve(limit);
    return this.scored(this.entries, 0, select(this, overlaps, size, limit), size);
  }

  scored(entries: Entries, start: number, length: number, size: number): Neighbor[] {
    const { store, threshold, scope } = this.index;
    return Array.from({ length }, (_, rank) => {
      const [neighbor, overlap] = [neighborAt(entries, start + rank), overlapAt(entries, start + rank)];
      const score = threshold.measure.scoreOfEntry(
        keyAt(entries, start + rank),
        overlap,
        size,
        store.sizeOf(neighbor),
      );
      return { neighbor: shownId(scope.plan.query, store.nodeIds, neighbor), score, overlap };
    });
  }
}
