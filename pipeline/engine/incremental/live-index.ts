import type { LocalNode } from '../../../schemas/records.js';
import { grown } from '../../similarity/sets/grow.js';
import type { Threshold } from '../../similarity/threshold.js';
import { HotDimensions } from './hot-dimensions.js';
import { Incidence } from './incidence.js';
import { BucketMeetings, type GridMeetings } from './meetings.js';
import { IdNumbering } from './numbering.js';
import { Tally } from './tally.js';

/** Who meets whom in this partition. Without a rule, everyone does. */
export type Meetings = GridMeetings | BucketMeetings | undefined;

/**
 * The residents of one join partition, each in a slot, and the postings that find their neighbours.
 * A probe leaves in `overlaps` every node that the probed one meets here and that can reach the threshold,
 * with their true overlap before and after the change; 0 on a side where they do not meet.
 */
export class LiveIndex {
  readonly nodes = new IdNumbering();
  /** By slot. */
  sizes = new Int32Array(0);
  /** Holds until the next probe. */
  readonly overlaps = new Tally();
  /** The size that the last placed node had until then. */
  sizeBefore = 0;
  /** Pairs looked at so far. */
  comparisons = 0;
  /** Roughly, the array cells read so far: the measure of when to yield. */
  work = 0;
  readonly dimensions = new Incidence(new IdNumbering());
  private readonly hot: HotDimensions;
  private readonly grid?: GridMeetings;
  private readonly lsf?: BucketMeetings;

  constructor(
    private readonly threshold: Threshold,
    meetings: Meetings,
  ) {
    this.hot = new HotDimensions(this.dimensions, threshold);
    if (meetings instanceof BucketMeetings) this.lsf = meetings;
    else this.grid = meetings;
  }

  get allMeet(): boolean {
    return this.grid === undefined && this.lsf === undefined;
  }

  /** How many entries all the tables hold. */
  get footprint(): number {
    return this.nodes.size + this.dimensions.footprint + (this.lsf?.buckets.footprint ?? 0);
  }

  /** Adds or changes a node, or removes it if it has no buckets. Returns the slot that it has, or had. */
  place(node: string, { dimensions, buckets }: LocalNode, { probe }: { probe: boolean }): number {
    const slot = this.nodes.intern(node);
    this.sizes = grown(this.sizes, slot + 1);
    const sizeBefore = (this.sizeBefore = this.sizes[slot]);
    const set = buckets.length === 0 ? [] : dimensions;
    if (sizeBefore === 0) this.grid?.admit(slot, node);

    this.dimensions.stage(slot, set);
    this.lsf?.buckets.stage(slot, set.length === 0 ? [] : buckets);
    if (probe) this.findOverlaps(slot, sizeBefore, set.length);
    this.hot.track(sizeBefore, set.length);
    this.dimensions.commit(slot);
    this.lsf?.buckets.commit(slot);

    this.sizes[slot] = set.length;
    if (set.length === 0) this.nodes.release(slot);
    this.work += PLACEMENT_WORK * (1 + set.length + buckets.length);
    return slot;
  }

  /** Probes with a resident as it is: both sides of `overlaps` come out the same. */
  probe(slot: number): void {
    this.dimensions.review(slot);
    this.lsf?.buckets.review(slot);
    this.findOverlaps(slot, this.sizes[slot], this.sizes[slot]);
  }

  /**
   * Drops from the overlaps of the node just placed those that reach neither the bar nor their own floor,
   * before or after. That is nearly all of them, so this loop calls nothing and divides once.
   */
  shortlist(slot: number, bar: number, floors?: Float64Array): void {
    const { overlaps, sizes, sizeBefore, threshold } = this;
    const { count, slots, shared } = overlaps;
    const smallerSize = Math.min(sizeBefore || sizes[slot], sizes[slot] || sizeBefore);
    let kept = 0;
    for (let at = 0; at < count; at++) {
      const other = slots[at];
      const cell = other << 1;
      const most = threshold.measure.rankKey(
        Math.max(shared[cell], shared[cell + 1]),
        smallerSize,
        sizes[other],
      );
      if (most >= bar || (floors !== undefined && most >= floors[other])) slots[kept++] = other;
      else shared[cell] = shared[cell + 1] = 0;
    }
    overlaps.count = kept;
  }

  private findOverlaps(slot: number, sizeBefore: number, sizeAfter: number): void {
    const { overlaps, dimensions, hot, lsf } = this;
    const slotLimit = this.nodes.ids.length;
    overlaps.reset(slotLimit);
    const byPostings = hot.choose(sizeBefore, sizeAfter);
    const bySets = lsf?.gather(slot, slotLimit, this.sizes) ?? Infinity;
    // Both ways count on the true sets, so the cheaper one will do.
    if (lsf !== undefined && bySets < byPostings) lsf.verify(dimensions, overlaps);
    else {
      overlaps.addAll(dimensions.postings, dimensions.change, slot, hot.skipped);
      hot.complete(overlaps);
    }
    lsf?.narrow(overlaps);
    this.grid?.narrow(slot, overlaps);
    this.comparisons += overlaps.count;
    this.work += PLACEMENT_WORK + (lsf === undefined ? byPostings : bySets);
  }
}

/** Looking up an id costs about as much as reading this many postings. */
const PLACEMENT_WORK = 32;
