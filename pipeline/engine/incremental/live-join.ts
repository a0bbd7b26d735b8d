import type { LocalNode, Neighbor, PartialResult, Placement } from '../../../schemas/records.js';
import type { LiveIndex } from './live-index.js';

/** The local join of one partition, kept current. */
export interface LiveJoin {
  /** The rows that its claims have added, less those that they have withdrawn. */
  readonly rowsGained: number;
  /** Applies a batch that names each node once, and yields what changed, in slices that may be empty. */
  apply(placements: readonly Placement[]): Iterable<PartialResult[]>;
  /** Takes residents whose results were claimed before. */
  restore(residents: Iterable<readonly [node: string, resident: LocalNode]>): Iterable<void>;
  /** A resident's neighbours in this partition, best first. */
  neighborsOf(slot: number): Neighbor[];
}

/** A slice ends at about this many rows, or this much of the index's work: some milliseconds. */
export const SLICE_ROWS = 2048;
const SLICE_WORK = 2 ** 21;

/** Says when a long loop should yield. */
export class Pace {
  private lastWork: number;

  constructor(private readonly index: LiveIndex) {
    this.lastWork = index.work;
  }

  due(): boolean {
    if (this.index.work - this.lastWork < SLICE_WORK) return false;
    this.lastWork = this.index.work;
    return true;
  }
}
