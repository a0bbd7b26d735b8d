/** Which of a partition's residents meet: a pair is that partition's to report only if they do. */
import type { Grid } from '../../similarity/filters/grid.js';
import { grown } from '../../similarity/sets/grow.js';
import { BEFORE, Incidence } from './incidence.js';
import { BucketNumbering } from './numbering.js';
import { Tally } from './tally.js';

/** Under the exact strategy: the nodes whose groups make one of this partition's cells. */
export class GridMeetings {
  private groups = new Int32Array(0);
  private readonly partners: (Uint8Array | undefined)[] = [];

  constructor(
    private readonly grid: Grid,
    private readonly partition: number,
  ) {}

  admit(slot: number, node: string): void {
    this.groups = grown(this.groups, slot + 1);
    this.groups[slot] = this.grid.groupOf(node);
  }

  /** Drops from the overlaps of a slot the nodes that it meets elsewhere. */
  narrow(slot: number, overlaps: Tally): void {
    overlaps.retainGroups(this.groups, this.partnersOf(this.groups[slot]));
  }

  /** By group: 1 if it meets this one here. */
  private partnersOf(group: number): Uint8Array {
    const { grid, partition } = this;
    return (this.partners[group] ??= Uint8Array.from({ length: grid.groups }, (_, other) =>
      Number(grid.partitionOfPair(group, other) === partition),
    ));
  }
}

/** Under LSF: the nodes that share a bucket here. */
export class BucketMeetings {
  readonly buckets = new Incidence(new BucketNumbering());
  private readonly met = new Tally();
  /** By dimension: the sides on which the probe holds it. All 0 between calls. */
  private marks = new Uint8Array(0);

  /** Finds the nodes that the staged buckets meet. Returns how many dimensions those nodes have in all. */
  gather(slot: number, slotLimit: number, sizes: Int32Array): number {
    const { met, buckets } = this;
    met.reset(slotLimit);
    met.addAll(buckets.postings, buckets.change, slot);
    let total = 0;
    for (let index = 0; index < met.count; index++) total += sizes[met.slots[index]];
    return total;
  }

  /** Fills in the overlaps of the gathered nodes by reading their sets. */
  verify({ change, rows, postings }: Incidence<string>, overlaps: Tally): void {
    const { met } = this;
    const { cells, starts, lengths } = rows;
    const marks = (this.marks = grown(this.marks, postings.lengths.length));
    for (let index = 0; index < change.count; index++) marks[change.keys[index]] = change.sides[index];
    for (let index = 0; index < met.count; index++) {
      const other = met.slots[index];
      const end = starts[other] + lengths[other];
      let before = 0;
      let after = 0;
      for (let at = starts[other]; at < end; at += 2) {
        before += marks[cells[at]] & BEFORE;
        after += marks[cells[at]] >> 1;
      }
      overlaps.slots[overlaps.count++] = other;
      overlaps.shared[2 * other] = before;
      overlaps.shared[2 * other + 1] = after;
    }
    for (let index = 0; index < change.count; index++) marks[change.keys[index]] = 0;
  }

  /** Drops the overlaps with nodes that were not gathered, side by side. */
  narrow(overlaps: Tally): void {
    const { met } = this;
    overlaps.retain((other) => met.sidesOf(other));
  }
}
