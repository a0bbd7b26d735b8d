/** Turns the join partitions' partial results into one: a pair lives while any reports it, and top-k lists are merged. */
import type { PartialList, PartialPair } from '../../schemas/records.js';
import { emitStateCodec } from '../codecs/states.js';
import type { JoinConfig } from '../config.js';
import { flatMapBatch, recordsOf, slicesOf } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { SLICE_ROWS } from '../engine/incremental/live-join.js';
import { measureOf } from '../similarity/query.js';
import { ListMerger } from './emit/merge-lists.js';
import { mergePairs } from './emit/merge-pairs.js';
import { rowChanges } from './emit/row-changes.js';
import type { Matches, Results } from './flows.js';

export function emit({ plan, listsAsRows = false }: JoinConfig): ColumnarStage<Matches, Results> {
  return {
    columnar: true,
    name: 'emit',
    open(context) {
      const store = context.store({ codec: emitStateCodec });
      const alone = context.partitions === 1;
      const rowsOf = rowChanges(measureOf(plan.query), context);
      if (plan.query.topK !== undefined && !(alone && listsAsRows)) {
        const merger = new ListMerger(plan, store, listsAsRows ? rowsOf : undefined, context);
        return { process: (partials) => merger.merge(recordsOf(partials) as readonly PartialList[]) };
      }
      // On the grid, or with one partition, a row has one source, so there is nothing to remember.
      const isFinal = alone || plan.filter === undefined;
      return {
        *process(partials) {
          const settled = isFinal
            ? partials
            : mergePairs(recordsOf(partials) as readonly PartialPair[], store);
          for (const slice of slicesOf<Matches>(settled, SLICE_ROWS)) yield flatMapBatch(slice, rowsOf);
        },
      };
    },
  };
}
