/** Sends a node once to each partition that holds any of its buckets, and tells those that it has left. */
import type { Placement } from '../../schemas/records.js';
import type { Stage } from '../dataflow/stage.js';
import type { Job } from '../job.js';
import { placerOf } from '../similarity/filters/placement.js';
import type { Plan } from '../similarity/plan.js';
import type { Buckets, Survivor, Survivors } from './flows.js';

export function partition(job: Job): Stage<Survivors, Buckets> {
  return {
    name: 'partition',
    open: ({ partitions }) => {
      const place = placements(job.plan(), partitions);
      return { process: (survivors) => [survivors.flatMap(place)] };
    },
    // Threads share the sets, so nothing is sent: it is enough to sort the survivors by bucket.
    scan: () => ({
      *process(columns) {
        yield* columns.wave?.group() ?? [];
        yield columns;
      },
    }),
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
