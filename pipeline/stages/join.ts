import type { EditBlock } from '../../schemas/codecs/edit-block.js';
import type { PartialList, PartialPair } from '../../schemas/records.js';
import { hasManySources, type JoinConfig } from '../config.js';
import { ColumnBatch, type Batch } from '../dataflow/batch.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../dataflow/stage.js';
import { batchJoin } from '../engine/batch/batch-join.js';
import { LiveJoin } from '../engine/incremental/live-join.js';
import type { Slices } from '../engine/incremental/result-keeper.js';
import { withQuestion } from '../similarity/query.js';
import { pairAt, type RowBlock } from '../similarity/sets/columns.js';
import type { SetStore } from '../similarity/sets/set-store.js';
import { unmarkedIds } from '../similarity/sides.js';
import type { Edits, Matches } from './flows.js';
import { ListDiffer } from './list-patches.js';
import { SetLog } from './set-log.js';

export function join(config: JoinConfig): ColumnarStage<Edits, Matches> {
  return {
    columnar: true,
    name: 'join',
    version: JSON.stringify(withQuestion(config.plan)),
    open: (context) => new JoinTask(config, context),
  };
}

/** One partition of the join stage. It logs its sets alone: indexes and lists follow from them. */
export class JoinTask implements ColumnarTask<Edits, Matches> {
  live: LiveJoin;
  private round = 0;
  private readonly log: SetLog;
  private readonly differ: ListDiffer | undefined;

  constructor(
    private readonly config: JoinConfig,
    private readonly context: ColumnarContext,
  ) {
    this.live = this.enter(0);
    this.log = new SetLog(context, this, config.tuning?.shortLogBytes);
    const { topK } = config.plan.query;
    const isOnlySource = !config.listsAsRows && !hasManySources(config, context.partitions);
    this.differ = topK !== undefined && isOnlySource ? new ListDiffer(topK, config.tuning) : undefined;
  }

  get store(): SetStore {
    return this.live.store;
  }

  *process(batch: Batch<Edits>): Iterable<Batch<Matches>> {
    if (batch instanceof ColumnBatch) {
      const { plan, batch: options = {} } = this.config;
      const blocks = batch.isLast
        ? batchJoin(batch.columns, { ...this.context, plan: () => plan, ...options })
        : this.live.start(batch.columns, options);
      const sets = plan.query.twoSided
        ? { ...batch.columns, nodeIds: unmarkedIds(batch.columns.nodeIds) }
        : batch.columns;
      for (const block of blocks) yield block ? rowBatch({ ...block, sets }) : [];
      return;
    }
    const { log } = this;
    for (let start = 0, end = 1; start < batch.length; start = end++) {
      const { round } = batch[start];
      while (end < batch.length && batch[end].round === round) end++;
      // The nodes of an earlier round are forgotten without a word, so a straggler from it has nobody to meet.
      if (round < this.round) continue;
      if (round > this.round) {
        log.clear();
        this.live = this.enter(round);
      }
      const blocks = batch.slice(start, end);
      for (const block of blocks) log.append(block);
      const slices = this.live.apply(blocks);
      yield* this.differ ? shortened(slices, blocks, this.differ) : slices;
    }
    const renumbered = this.live.compact();
    if (renumbered) log.renumber(renumbered);
    log.trim(this.round, -Infinity);
  }

  replay(blocks: readonly EditBlock[]): Iterable<unknown> {
    this.live = this.enter(blocks.at(-1)?.round ?? 0);
    return this.live.restore(blocks.filter(({ round }) => round === this.round));
  }

  private enter(round: number): LiveJoin {
    const { config, context } = this;
    const { partition, partitions } = context;
    const scope = { plan: config.plan, partition, partitions, round, tuning: config.tuning ?? {} };
    this.round = round;
    const takesLists =
      config.plan.query.topK !== undefined && (!config.listsAsRows || hasManySources(config, partitions));
    const hasTolerance = (config.scoreTolerance ?? 0) > 0;
    return new LiveJoin(scope, context, {
      takesLists,
      // Only for rows that emit passes on unchanged.
      takesColumns: config.isFused === true && !hasTolerance && round === 0,
      needsPrevious: !takesLists && hasTolerance,
    });
  }
}

function* shortened(
  slices: Slices,
  blocks: readonly EditBlock[],
  differ: ListDiffer,
): Iterable<Batch<Matches>> {
  const changedNodes = blocks.reduce((sum, { count }) => sum + count, 0);
  for (const slice of slices) yield differ.shorten(slice as readonly PartialList[], changedNodes);
}

function rowBatch(block: RowBlock): Batch<Matches> {
  return new ColumnBatch(block, block.count, (row): PartialPair[] => [
    { kind: 'pair', partition: 0, round: 0, previous: 0, ...pairAt(block, row) },
  ]);
}
