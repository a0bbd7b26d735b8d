/** Finds the buckets that a set survives in, from the seed and the ids' text alone. It keeps nothing. */
import type { SetChange } from '../../schemas/records.js';
import type { JoinConfig } from '../config.js';
import { slicesOf } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { countInRound } from '../engine/counting.js';
import { expectedBuckets, Filter, iterationsOf } from '../similarity/filters/filter.js';
import { Grid } from '../similarity/filters/grid.js';
import type { Sets, Survivor, Survivors } from './flows.js';

/** A slice ends at about this many buckets. */
const BUCKETS_IN_SLICE = 2 ** 16;

export function filter({ plan }: JoinConfig): ColumnarStage<Sets, Survivors> {
  const bucketsEach = plan.filter ? plan.filter.iterations * expectedBuckets(plan.filter, 1) : 1;
  return {
    columnar: true,
    name: 'filter',
    open(context) {
      const grid = new Grid(context.partitions);
      const lsf = plan.filter && new Filter(plan.filter, plan.seed);
      const bucketsOf = ({ node, round }: SetChange, dimensions: readonly string[]) => {
        if (dimensions.length === 0) return [];
        return lsf ? lsf.bucketsOf(dimensions, iterationsOf(plan, round)) : [grid.groupOf(node)];
      };
      const survivorOf = (change: SetChange): Survivor => {
        const buckets = bucketsOf(change, change.dimensions);
        countInRound(context, 'survivors', change.round, buckets.length);
        return { ...change, buckets, previousBuckets: bucketsOf(change, change.previous) };
      };
      return {
        *process(changes) {
          for (const slice of slicesOf<Sets>(changes, Math.ceil(BUCKETS_IN_SLICE / bucketsEach)))
            yield slice.map(survivorOf);
        },
      };
    },
  };
}
