import { EditReader, Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { JoinConfig } from '../config.js';
import { recordsOf, type Batch } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { Grid } from '../similarity/filters/grid.js';
import { placerOf } from '../similarity/filters/placement.js';
import type { Plan } from '../similarity/plan.js';
import { BlockWriters } from './block-writers.js';
import type { Edits, Survivor, Survivors } from './flows.js';

/** Sends each edit to the join partitions that hold its node. A whole set goes only to one that it reaches or leaves. */
export function partition({ plan, tuning }: JoinConfig): ColumnarStage<Survivors, Edits> {
  return {
    columnar: true,
    name: 'partition',
    open({ partitions }) {
      if (partitions === 1) return { process: (blocks) => [blocks as Batch<Edits>] };
      const send = plan.filter
        ? byBuckets(plan, partitions)
        : byGrid(new Grid(partitions, tuning?.columns, plan.query.twoSided));
      return { process: (records) => [send(recordsOf(records) as never)] };
    },
  };
}

function byGrid(grid: Grid): (blocks: readonly EditBlock[]) => EditBlock[] {
  const all = Array.from({ length: grid.partitions }, (_, partition) => partition);
  if (grid.columns === 1 && !grid.twoSided)
    return (blocks) => blocks.flatMap((block) => all.map((partition) => ({ ...block, partition })));
  const writers = new BlockWriters(grid.partitions);
  return (blocks) => {
    for (const block of blocks) {
      for (const reader = new EditReader(block); reader.next();)
        for (const partition of grid.partitionsOf(reader.bytes, reader.nodeStart, reader.nodeEnd))
          writers.to(partition).copy(reader);
    }
    return writers.take();
  };
}

function byBuckets(plan: Plan, partitions: number): (survivors: readonly Survivor[]) => EditBlock[] {
  const place = placerOf(plan, partitions);
  const all = new Set(Array.from({ length: partitions }, (_, partition) => partition));
  const writers = new BlockWriters(partitions);
  const write = (partition: number, op: Op, node: string, dimensions: readonly string[]) => {
    if (dimensions.length > 0) writers.to(partition).write(op, node, dimensions);
  };
  return (survivors) => {
    // They are all of one block.
    writers.round = survivors[0].round;
    for (const { node, added, removed, kept, buckets, previousBuckets } of survivors) {
      const [now, before] = [buckets, previousBuckets].map((some) => (some ? place(node, some) : all));
      for (const partition of before.keys())
        write(partition, Op.remove, node, now.has(partition) ? removed : removed.concat(kept));
      for (const partition of now.keys())
        write(partition, Op.add, node, before.has(partition) ? added : added.concat(kept));
    }
    return writers.take();
  };
}
