import type { PartialList, PartialPair, PartialResult } from '../../schemas/records.js';
import { listBaseCodec, partialPairsCodec } from '../codecs/states.js';
import { hasManySources, type JoinConfig } from '../config.js';
import { ColumnBatch, convertBatch, recordsOf, slicesOf, type Batch } from '../dataflow/batch.js';
import type { ColumnarContext, ColumnarStage, ColumnarTask } from '../dataflow/stage.js';
import { ReportedRows } from '../engine/incremental/reported-rows.js';
import { SLICE_ROWS } from '../engine/incremental/reporter.js';
import { ListMerger } from './emit/merge-lists.js';
import { mergePairs } from './emit/merge-pairs.js';
import { reportedChanges, rowChanges } from './emit/row-changes.js';
import { listTolerance, rowTolerance } from './emit/tolerance.js';
import type { Matches, Results } from './flows.js';
import { ListPatcher } from './list-patches.js';

/** Turns the join partitions' partial results into one, and holds back the scores that have hardly moved. */
export function emit(config: JoinConfig): ColumnarStage<Matches, Results> {
  const { plan, listsAsRows = false, scoreTolerance = 0 } = config;
  const { topK } = plan.query;
  return {
    columnar: true,
    name: 'emit',
    version: scoreTolerance > 0 ? `a score tolerance of ${scoreTolerance}` : undefined,
    open(context) {
      const merges = hasManySources(config, context.partitions);
      if (topK !== undefined && !listsAsRows) return listTask(topK, merges, scoreTolerance, context);
      // Where a row has one source, there is nothing to merge, and the store stays empty.
      const lists = topK === undefined ? undefined : new ListMerger(topK, context);
      const reports = lists ? undefined : context.store({ codec: partialPairsCodec });
      const isDue = rowTolerance(scoreTolerance, context);
      const rowsOf = (partials: readonly PartialResult[]) => {
        const pairs = partials as readonly PartialPair[];
        return rowChanges(scoreTolerance > 0 ? pairs.filter(isDue) : pairs, context, plan.query.twoSided);
      };
      const merged = (partials: readonly PartialResult[]) =>
        reports
          ? slicesOf<Matches>(mergePairs(partials as readonly PartialPair[], reports), SLICE_ROWS)
          : (lists?.mergeIntoRows(partials as readonly PartialList[]) ?? []);
      return {
        *process(batch) {
          for (const slice of merges ? merged(recordsOf(batch)) : slicesOf<Matches>(batch, SLICE_ROWS)) {
            if (slice instanceof ColumnBatch && slice.columns instanceof ReportedRows)
              yield reportedChanges(slice.columns, context);
            else yield convertBatch(slice, rowsOf) as Batch<Results>;
          }
        },
      };
    },
  };
}

/** The store holds each source's list, or with one source the bases of its patches. */
function listTask(
  topK: number,
  merges: boolean,
  scoreTolerance: number,
  context: ColumnarContext,
): ColumnarTask<Matches, Results> {
  const lists = merges
    ? new ListMerger(topK, context)
    : new ListPatcher(context.store({ codec: listBaseCodec }));
  const isDue = listTolerance(scoreTolerance, context);
  return {
    *process(batch) {
      for (const slice of lists.changedLists(recordsOf(batch) as readonly PartialList[])) {
        const due = slice.filter(isDue);
        context.count('pairs', due.length);
        yield due.map(({ node, neighbors }) => ({ op: 'list', node, neighbors }));
      }
    },
  };
}
