/** The stages run inside the benchmark, for figures that the command does not report. */
import { readGraph } from '../../connectors/files/read-graph.js';
import { boundedJoin } from '../../pipeline/bounded-join.js';
import { StepTask } from '../../pipeline/dataflow/step-task.js';
import type { PartitionLoad } from '../../pipeline/planner/reports/load.js';
import { Filter, iterationsOf } from '../../pipeline/similarity/filters/filter.js';
import { placerOf } from '../../pipeline/similarity/filters/placement.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import type { EdgeColumns, SetTable } from '../../pipeline/similarity/sets/columns.js';
import { editsOfTable } from '../../pipeline/similarity/sets/write-edits.js';
import { topology } from '../../pipeline/topology.js';
import { EditReader, EditWriter, Op, type EditBlock } from '../../schemas/codecs/edit-block.js';
import type { InputOptions } from '../../schemas/options/files.js';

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
  const filter = plan.filter && new Filter(plan.filter, plan.seed);
  const place = placerOf(plan, partitions);
  for (const { block } of editsOfTable(sets)) {
    for (const reader = new EditReader(block); filter && reader.next();) {
      for (const [partition, buckets] of place(
        reader.node,
        filter.bucketsOf(reader.dimensions(), iterationsOf(plan, 0)),
      )) {
        const [load, sizes] = [loads[partition], bucketSizes[partition]];
        load.survivors += buckets.length;
        for (const bucket of buckets) {
          const earlier = sizes.get(bucket) ?? 0;
          sizes.set(bucket, earlier + 1);
          load.comparisons += earlier;
        }
      }
    }
    for (const { partition, records } of [...task.process([filter ? withWholeSets(block) : block])].flat()) {
      for (const { count, entries } of records as EditBlock[]) {
        loads[partition].nodes += count;
        if (!filter) loads[partition].survivors += count;
        loads[partition].bytes += entries.length;
      }
    }
  }
  return loads;
}

/** As ingest sends a new node: it has no dimensions to keep. */
function withWholeSets(block: EditBlock): EditBlock {
  const writer = new EditWriter();
  for (const reader = new EditReader(block); reader.next();) {
    writer.copy(reader);
    writer.write(Op.keep, reader.node, []);
  }
  return writer.close(0);
}

export function totalOf(loads: readonly PartitionLoad[], figure: keyof PartitionLoad): number {
  return loads.reduce((sum, load) => sum + load[figure], 0);
}
