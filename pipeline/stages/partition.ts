/** Sends a node once to each partition that holds any of its buckets, and tells those that it has left. */
import type { Placement } from '../../schemas/records.js';
import type { JoinConfig } from '../config.js';
import { flatMapBatch } from '../dataflow/batch.js';
import type { ColumnarStage } from '../dataflow/stage.js';
import { placerOf } from '../similarity/filters/placement.js';
import type { Plan } from '../similarity/plan.js';
import type { Buckets, Survivor, Survivors } from './flows.js';

export function partition({ plan }: JoinConfig): ColumnarStage<Survivors, Buckets> {
  return {
    columnar: true,
    name: 'partition',
    open({ partitions }) {
      const place = placements(plan, partitions);
      return { process: (survivors) => [flatMapBatch(survivors, place)] };
    },
  };
}

function placements(plan: Plan, partitions: number): (survivor: Survivor) => Placement[] {
  const place = placerOf(plan, partitions);
  return ({ node, dimensions, round, buckets, previousBuckets }) => {
    const now = place(node, buckets);
    const left = [...place(node, previousBuckets).keys()].filter((partition) => !now.has(partition));
    return [
      ...[...now].map(([partition, here]) => ({ partition, node, dimensions, buckets: here, round })),
      ...left.map((partition) => ({ partition, node, dimensions: [], buckets: [], round })),
    ];
  };
}
