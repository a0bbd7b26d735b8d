/** What each join partition of a running job gets, found by placing sampled nodes with the real filter and partitioner. */
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { Filter, iterationsOf } from '../../similarity/filters/filter.js';
import { Grid } from '../../similarity/filters/grid.js';
import { placerOf } from '../../similarity/filters/placement.js';
import { idText } from '../../similarity/ids/id-list.js';
import type { Plan } from '../../similarity/plan.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { drawNodes } from '../sampling/sample.js';

/** The sample is as large as these allow. */
const MOST_BUCKETS = 2 ** 18;
const MOST_NODES = 2 ** 15;
const PAIRS_TO_SHOW_WORK = 1000;

export interface PartitionLoad {
  nodes: number;
  survivors: number;
  /** Pairs that share a bucket here, or a cell of the grid. */
  comparisons: number;
  /** The sets sent here, as Avro before compression. */
  bytes: number;
}

export interface Placed {
  readonly loads: PartitionLoad[];
  /** Whether enough sampled pairs met to tell one partition's comparisons from another's. */
  readonly showsWork: boolean;
}

export interface Cluster {
  readonly partitions: number;
  /** The numbers are scaled to a graph of this many nodes. */
  readonly nodes: number;
}

/** Undefined where a single node has too many buckets to list. */
export function loadsOf(
  graph: KernelGraph,
  plan: Plan,
  cluster: Cluster,
  bucketsPerNode: number,
): Placed | undefined {
  if (bucketsPerNode > MOST_BUCKETS) return undefined;
  const { nodeIds, dimensionIds, members, offsets } = graph.sets;
  const nodes = drawNodes(graph, Math.min(MOST_NODES, Math.ceil(MOST_BUCKETS / bucketsPerNode)), plan.seed);
  const grid = new Grid(cluster.partitions);
  const filter = plan.filter && new Filter(plan.filter, plan.seed);
  const place = placerOf(plan, cluster.partitions);
  const loads = Array.from({ length: cluster.partitions }, () => ({
    nodes: 0,
    survivors: 0,
    comparisons: 0,
    bytes: 0,
  }));
  const bucketSizes = loads.map(() => new Map<number, number>());
  const sides = loads.map(() => ({ queries: 0, targets: 0, both: 0 }));
  const scale = cluster.nodes / nodes.length;
  const pairScale = (scale * (cluster.nodes - 1)) / Math.max(nodes.length - 1, 1);

  for (const node of nodes) {
    const id = idText(nodeIds, node);
    const dimensions = Array.from(members.subarray(offsets[node], offsets[node + 1]), (at) =>
      idText(dimensionIds, at),
    );
    const setBytes = dimensions.reduce(
      (sum, dimension) => sum + textBytes(dimension),
      textBytes(id) + FRAMING_BYTES,
    );
    const span = [nodeIds.bytes, nodeIds.offsets[node], nodeIds.offsets[node + 1]] as const;
    const placed = filter
      ? place(id, filter.bucketsOf(dimensions, iterationsOf(plan, 0)))
      : new Map(grid.partitionsOf(...span).map((partition) => [partition, [0]]));
    for (const [partition, here] of placed) {
      const [load, sizes, side] = [loads[partition], bucketSizes[partition], sides[partition]];
      load.nodes += scale;
      load.survivors += scale * here.length;
      load.bytes += scale * setBytes;
      for (const bucket of filter ? here : []) {
        const earlier = sizes.get(bucket) ?? 0;
        sizes.set(bucket, earlier + 1);
        load.comparisons += pairScale * earlier;
      }
      const roles = filter ? 0 : grid.rolesIn(partition, ...span);
      if (roles & QUERY) side.queries++;
      if (roles & TARGET) side.targets++;
      if (roles === (QUERY | TARGET)) side.both++;
    }
  }
  // A pair is met from both of its sides, so each meeting is half of it.
  for (const [partition, { queries, targets, both }] of sides.entries())
    loads[partition].comparisons += (pairScale * (queries * targets - both)) / 2;
  const pairsSeen = loads.reduce((sum, { comparisons }) => sum + comparisons, 0) / pairScale;
  return { loads, showsWork: scale === 1 || pairsSeen >= PAIRS_TO_SHOW_WORK * cluster.partitions };
}

/** The busiest partition's value over the mean. */
export function imbalance(numbers: readonly number[]): number {
  const total = numbers.reduce((sum, value) => sum + value, 0);
  return total > 0 ? (Math.max(...numbers) * numbers.length) / total : 1;
}

/** The op, and the two ends of the list of dimensions. */
const FRAMING_BYTES = 3;

function numberBytes(value: number): number {
  return Math.max(1, Math.ceil(Math.log2(2 * value + 1) / 7));
}

function textBytes(text: string): number {
  const bytes = Buffer.byteLength(text);
  return numberBytes(bytes) + bytes;
}
