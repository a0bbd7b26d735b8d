import { EditReader, Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { JoinConfig } from '../config.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { countInRound } from '../engine/counting.js';
import { expectedBuckets, Filter, iterationsOf } from '../similarity/filters/filter.js';
import { LARGEST_PLACED } from '../similarity/filters/placement.js';
import type { Edits, Survivor, Survivors } from './flows.js';

/**
 * Under LSF: finds the buckets that a set survives in, from the seed and the ids' text alone. It keeps nothing.
 * Buckets only decide where a set goes, so with one partition, or under the exact strategy, edits just pass.
 */

/** A slice ends at about this many buckets. */
const BUCKETS_IN_SLICE = 2 ** 16;

export function filter({ plan }: JoinConfig): ColumnarStage<Edits, Survivors> {
  return {
    columnar: true,
    name: 'filter',
    open(context) {
      if (context.partitions === 1) return { process: (blocks) => [blocks] };
      if (plan.filter === undefined) {
        return {
          process(blocks) {
            for (const { count } of blocks) context.count('survivors', count);
            return [blocks];
          },
        };
      }
      const lsf = new Filter(plan.filter, plan.seed);
      const sliceLength = BUCKETS_IN_SLICE / (plan.filter.iterations * expectedBuckets(plan.filter, 1));
      const survivorOf = ({ node, added, removed, kept }: SetChange, round: number): Survivor => {
        // In matching no set changes, so each is placed by its buckets.
        const bucketsOf = (others: readonly string[]) =>
          round > 0 || (kept && kept.length + others.length <= LARGEST_PLACED)
            ? lsf.bucketsOf(others.concat(kept ?? []), iterationsOf(plan, round))
            : undefined;
        const [buckets, previousBuckets] = [bucketsOf(added), bucketsOf(removed)];
        countInRound(context, 'survivors', round, buckets?.length ?? 0);
        return { op: 'survivor', node, round, added, removed, kept: kept ?? [], buckets, previousBuckets };
      };
      return {
        *process(blocks) {
          for (const block of blocks) {
            const survivors: Survivor[] = [];
            for (const change of setChangesOf(block))
              if (survivors.push(survivorOf(change, block.round)) >= sliceLength) yield survivors.splice(0);
            yield survivors;
          }
        },
      };
    },
  };
}

interface SetChange {
  readonly node: string;
  added: readonly string[];
  removed: readonly string[];
  kept?: readonly string[];
}

/** Ingest writes a node's entries one after another, and once in a block. */
function* setChangesOf(block: EditBlock): Iterable<SetChange> {
  let change: SetChange | undefined;
  for (const reader = new EditReader(block); reader.next();) {
    const { node, op } = reader;
    if (change?.node !== node) {
      if (change) yield change;
      change = { node, added: [], removed: [] };
    }
    change[op === Op.add ? 'added' : op === Op.remove ? 'removed' : 'kept'] = reader.dimensions();
  }
  if (change) yield change;
}
