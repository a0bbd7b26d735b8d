import { isDirected, type Query } from '../../pipeline/similarity/query.js';
import type { ResultBatches } from '../../pipeline/unbounded-join.js';
import type { ResultChange } from '../../schemas/records.js';
import type { Lookups, Overview } from './lookups.js';
import { PairTable } from './pair-table.js';

/** The rows that a watch has printed. The join itself cannot be asked, since it may be in the middle of a batch. */
export class WatchedResult implements Lookups {
  readonly twoSided?: boolean;
  readonly table: PairTable;
  isReady = false;

  constructor(
    query: Query,
    readonly overview: () => Overview,
  ) {
    this.table = new PairTable(isDirected(query));
    this.twoSided = query.twoSided;
  }

  /** Passes the slices on. The first call is for the starting result. A later batch shows whole, when it ends. */
  *record(slices: ResultBatches): ResultBatches {
    const held: ResultChange[] = [];
    for (const slice of slices) {
      for (const change of slice) {
        if (this.isReady) held.push(change);
        else this.table.apply(change);
      }
      yield slice;
    }
    for (const change of held) this.table.apply(change);
    this.isReady = true;
  }
}
