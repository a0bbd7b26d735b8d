import type { LocalNode, Neighbor, PartialPair, PartialResult, Placement } from '../../schemas/records.js';
import { joinStateCodec } from '../codecs/states.js';
import type { JoinConfig } from '../config.js';
import { ColumnBatch, recordsOf, type Batch } from '../dataflow/batch.js';
import { LargeMap } from '../dataflow/large-map.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../dataflow/stage.js';
import type { Restorable, Save } from '../dataflow/store.js';
import { batchJoin } from '../engine/batch/batch-join.js';
import { LiveIndex, type Meetings } from '../engine/incremental/live-index.js';
import type { LiveJoin } from '../engine/incremental/live-join.js';
import { BucketMeetings, GridMeetings } from '../engine/incremental/meetings.js';
import { PairJoin } from '../engine/incremental/pair-join.js';
import { TopKJoin } from '../engine/incremental/top-k-join.js';
import { Grid } from '../similarity/filters/grid.js';
import type { Plan } from '../similarity/plan.js';
import { withQuestion } from '../similarity/query.js';
import { pairAt, type RowBlock } from '../similarity/sets/columns.js';
import { Threshold } from '../similarity/threshold.js';
import type { Buckets, Matches } from './flows.js';

export function join(config: JoinConfig): ColumnarStage<Buckets, Matches> {
  return {
    columnar: true,
    name: 'join',
    version: JSON.stringify(withQuestion(config.plan)),
    open: (context) => new JoinTask(config, context),
  };
}

/** One partition of the join stage. It saves its nodes alone: indexes and lists follow from them. */
export class JoinTask implements ColumnarTask<Buckets, Matches>, Restorable<LocalNode> {
  private index: LiveIndex;
  private join: LiveJoin;
  private round = 0;
  private readonly plan: Plan;
  private readonly save: Save<LocalNode> | undefined;

  constructor(
    private readonly config: JoinConfig,
    private readonly context: ColumnarContext,
  ) {
    this.plan = config.plan;
    [this.index, this.join] = this.openKernel();
    this.save = context.register(this, { codec: joinStateCodec });
  }

  *process(batch: Batch<Buckets>): Iterable<Batch<Matches>> {
    if (batch instanceof ColumnBatch && batch.isLast) {
      const request = { ...this.context, plan: () => this.plan, ...this.config.batch };
      for (const block of batchJoin(batch.columns, request)) yield block ? rowBatch(block) : [];
      return;
    }
    const records = recordsOf(batch);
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

  restore(saved: Iterable<readonly [string, LocalNode]>): Iterable<void> {
    return this.join.restore(this.notingRound(saved));
  }

  get size(): number {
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

  private *place(placements: readonly Placement[]): Iterable<PartialResult[]> {
    for (const { node, dimensions, buckets, round } of placements) {
      this.save?.(node, buckets.length === 0 ? undefined : { dimensions, buckets, round });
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
    for (const [node] of this.index.nodes) this.save?.(node, undefined);
    [this.index, this.join] = this.openKernel();
    this.round = round;
  }

  private *notingRound(
    saved: Iterable<readonly [string, LocalNode]>,
  ): Iterable<readonly [string, LocalNode]> {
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

function rowBatch(block: RowBlock): Batch<Matches> {
  return new ColumnBatch(block, block.count, (row): PartialPair[] => [
    { kind: 'pair', partition: 0, round: 0, ...pairAt(block, row) },
  ]);
}
