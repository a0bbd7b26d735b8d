import type { PartialList, PartialPair, PartialResult } from '../../schemas/records.js';
import { partialPairsCodec } from '../codecs/states.js';
import { hasManySources, type JoinConfig } from '../config.js';
import { convertBatch, recordsOf, slicesOf, type Flow } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { SLICE_ROWS } from '../engine/incremental/reporter.js';
import { ListMerger } from './emit/merge-lists.js';
import { mergePairs } from './emit/merge-pairs.js';
import { rowChanges } from './emit/row-changes.js';
import { listTolerance, rowTolerance } from './emit/tolerance.js';
import type { Matches, Results } from './flows.js';

/** Turns the join partitions' partial results into one, and holds back the scores that have hardly moved. */
export function emit(config: JoinConfig): ColumnarStage<Matches, Results> {
  const { plan, listsAsRows = false, scoreTolerance = 0 } = config;
  const { topK } = plan.query;
  return {
    columnar: true,
    name: 'emit',
    version: scoreTolerance > 0 ? `a score tolerance of ${scoreTolerance}` : undefined,
    open(context) {
      // Where a row or a list has one source, there is nothing to merge, and the store stays empty.
      const merges = hasManySources(config, context.partitions);
      const lists = topK === undefined ? undefined : new ListMerger(topK, context);
      if (lists && !listsAsRows) {
        const isDue = listTolerance(scoreTolerance, context);
        return {
          *process(batch) {
            const partials = recordsOf(batch) as readonly PartialList[];
            for (const slice of merges
              ? lists.mergeIntoLists(partials)
              : slicesOf<Flow<PartialList>>(partials, SLICE_ROWS)) {
              const due = recordsOf(slice).filter(isDue);
              context.count('pairs', due.length);
              yield due.map(({ node, neighbors }) => ({ op: 'list', node, neighbors }));
            }
          },
        };
      }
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
          for (const slice of merges ? merged(recordsOf(batch)) : slicesOf<Matches>(batch, SLICE_ROWS))
            yield convertBatch(slice, rowsOf);
        },
      };
    },
  };
}
