import type { Claim, Neighbor, Placement, Resident } from '../../schemas/records.js';
import { LargeMap } from '../dataflow/large-map.js';
import type { Task, TaskContext } from '../dataflow/stage.js';
import { LiveIndex, type Meetings } from '../engine/incremental/live-index.js';
import type { LiveJoin } from '../engine/incremental/live-join.js';
import { BucketMeetings, GridMeetings } from '../engine/incremental/meetings.js';
import { PairJoin } from '../engine/incremental/pair-join.js';
import { TopKJoin } from '../engine/incremental/top-k-join.js';
import { Grid } from '../similarity/filters/grid.js';
import type { Plan } from '../similarity/plan.js';
import { Threshold } from '../similarity/threshold.js';

/** One partition of the join stage. It saves its residents alone: indexes and lists follow from them. */
export class JoinTask implements Task<Placement, Claim, Resident> {
  private index: LiveIndex;
  private join: LiveJoin;
  private round = 0;

  constructor(
    private readonly plan: Plan,
    private readonly context: TaskContext<Resident>,
  ) {
    [this.index, this.join] = this.openKernel();
  }

  *process(records: readonly Placement[]): Iterable<Claim[]> {
    let start = 0;
    while (start < records.length) {
      const { round } = records[start];
      let end = start + 1;
      while (end < records.length && records[end].round === round) end++;
      if (round > this.round) this.enterRound(round);
      // The residents of an earlier round are gone, so a straggler from it has nobody to meet.
      if (round === this.round) yield* this.place(latestOf(records.slice(start, end)));
      start = end;
    }
  }

  restore(saved: Iterable<readonly [string, Resident]>): Iterable<void> {
    return this.join.restore(this.notingRound(saved));
  }

  size(): number {
    return this.index.nodes.size;
  }

  /** How many entries the kernel's tables hold. */
  get footprint(): number {
    return this.index.footprint;
  }

  get rowsGained(): number {
    return this.join.rowsGained;
  }

  residents(): string[] {
    return Array.from(this.index.nodes, ([node]) => node);
  }

  /** A node's neighbours in this partition, best first. Ask between batches. */
  neighborsOf(node: string): Neighbor[] {
    const slot = this.index.nodes.find(node);
    return slot === undefined ? [] : this.join.neighborsOf(slot);
  }

  private *place(placements: readonly Placement[]): Iterable<Claim[]> {
    for (const { node, dimensions, buckets, round } of placements) {
      this.context.save(node, buckets.length === 0 ? undefined : { dimensions, buckets, round });
    }
    let counted = this.index.comparisons;
    for (const claims of this.join.apply(placements)) {
      this.context.count('comparisons', this.index.comparisons - counted);
      counted = this.index.comparisons;
      yield claims;
    }
  }

  /** Forgets the residents without a word: the pairs that they found stay. */
  private enterRound(round: number): void {
    for (const [node] of this.index.nodes) this.context.save(node, undefined);
    [this.index, this.join] = this.openKernel();
    this.round = round;
  }

  private *notingRound(saved: Iterable<readonly [string, Resident]>): Iterable<readonly [string, Resident]> {
    for (const entry of saved) {
      this.round = entry[1].round;
      yield entry;
    }
  }

  private openKernel(): [LiveIndex, LiveJoin] {
    const { query } = this.plan;
    const threshold = new Threshold(query);
    const index = new LiveIndex(threshold, this.meetings());
    const { topK } = query;
    if (topK === undefined) return [index, new PairJoin(index, threshold, query)];
    return [index, new TopKJoin(index, threshold, { ...query, topK })];
  }

  private meetings(): Meetings {
    const { partition, partitions } = this.context;
    if (this.plan.filter !== undefined) return new BucketMeetings();
    return partitions === 1 ? undefined : new GridMeetings(new Grid(partitions), partition);
  }
}

/** A placement holds all there is to know of its node, so only the last one counts. */
function latestOf(placements: readonly Placement[]): readonly Placement[] {
  if (placements.length === 1) return placements;
  const latest = new LargeMap<Placement>();
  for (const placement of placements) latest.set(placement.node, placement);
  return Array.from(latest, ([, placement]) => placement);
}
