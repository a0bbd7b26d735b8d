/** The stages run inside the benchmark, for figures that the command does not report. */
import { readGraph } from '../../connectors/files/read-graph.js';
import { boundedJoin } from '../../pipeline/bounded-join.js';
import { StepTask } from '../../pipeline/dataflow/step-task.js';
import type { PartitionLoad } from '../../pipeline/planner/reports/load.js';
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import type { EdgeColumns, SetTable } from '../../pipeline/similarity/sets/columns.js';
import { topology } from '../../pipeline/topology.js';
import { BatchWriter } from '../../schemas/codecs/batch-writer.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import type { InputOptions } from '../../schemas/options/files.js';
import type { Placement, SetChange } from '../../schemas/records.js';

export async function edgesIn(path: string, options: InputOptions = {}): Promise<EdgeColumns[]> {
  const batches: EdgeColumns[] = [];
  for await (const batch of readGraph([path], options).batches) batches.push(batch);
  return batches;
}

/** A counting run on one thread. The clock starts once the exact index exists, as it does when a plan has been made. */
export async function timePlan(
  edges: readonly EdgeColumns[],
  plan: Plan,
): Promise<{ seconds: number; pairs: number }> {
  let start = process.cpuUsage();
  const run = boundedJoin(
    {
      query: plan.query,
      countOnly: true,
      plan(indexed) {
        indexed.index();
        start = process.cpuUsage();
        return plan;
      },
    },
    edges,
  );
  let step = await run.next();
  while (step.done !== true) step = await run.next();
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, pairs: step.value.pairs };
}

/** Sends every set through the filter and partition stages of a running job. Comparisons are pairs that share a bucket. */
export function shuffle(sets: SetTable, plan: Plan, partitions: number): PartitionLoad[] {
  const pipeline = topology({ plan });
  const [step] = pipeline.steps.filter(({ stages }) => stages.some(({ name }) => name === 'filter'));
  const task = new StepTask(step, { partition: 0, partitions });
  const loads = Array.from({ length: partitions }, () => ({
    nodes: 0,
    survivors: 0,
    comparisons: 0,
    bytes: 0,
  }));
  const bucketSizes = loads.map(() => new Map<number, number>());
  const writer = new BatchWriter(codecs.buckets);

  function receive(placement: Placement): void {
    const [load, sizes] = [loads[placement.partition], bucketSizes[placement.partition]];
    writer.add(placement);
    load.bytes += writer.bytes;
    writer.close();
    load.nodes++;
    load.survivors += placement.buckets.length;
    for (const bucket of placement.buckets) {
      const earlier = sizes.get(bucket) ?? 0;
      sizes.set(bucket, earlier + 1);
      load.comparisons += earlier;
    }
  }

  for (let node = 0; node < sets.nodeIds.count; node++) {
    const members = sets.members.subarray(sets.offsets[node], sets.offsets[node + 1]);
    const dimensions = Array.from(members, (member) => idText(sets.dimensionIds, member));
    const change: SetChange = { node: idText(sets.nodeIds, node), dimensions, previous: [], round: 0 };
    for (const { records } of [...task.process([change])].flat()) (records as Placement[]).forEach(receive);
  }
  return loads;
}

export function totalOf(loads: readonly PartitionLoad[], figure: keyof PartitionLoad): number {
  return loads.reduce((sum, load) => sum + load[figure], 0);
}
