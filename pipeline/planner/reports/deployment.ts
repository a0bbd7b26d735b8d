import { MAX_PARTITIONS } from '../../../schemas/limits.js';
import { columnsOf } from '../../similarity/filters/grid.js';
import type { FilterSetting } from '../../similarity/plan.js';
import type { Query } from '../../similarity/query.js';

/** What a Kafka job needs. The constants are fitted to `npm run bench -- kafka-loading`, which also checks them. */

/** A worker with a small job, and what it may have at most for the partitions that are suggested. */
const WORKER_BYTES = { least: 150e6, most: 8e9 };
const LEAST_PARTITIONS = 3;
/** What a task holds for each, and what a load or a restore holds besides. */
const JOIN_BYTES = { node: 100, dimension: 45, edge: 10, listEntry: 22, bucket: 22 };
const INGEST_BYTES = { node: 45, dimension: 30, edge: 5 };
const PASSING_BYTES = { node: 100, edge: 25 };
/** What emit holds for each list or pair that several partitions report on. */
const MERGING_BYTES = { list: 100, listEntry: 18, pair: 300 };
/** Processor seconds to start, for each copy of a node or an edge, and for each row of the result. */
const SECONDS = { start: 1.5, node: 2.5e-6, edge: 0.35e-6, row: 0.6e-6 };
/** In the result, beside ids: a row's score and overlap, and a record's framing. */
const RESULT_BYTES = { row: 10, record: 22 };

export interface GraphSize {
  readonly nodes: number;
  readonly dimensions: number;
  readonly edges: number;
  readonly rows: number;
  /** The mean length of a node's id, and of a dimension's. */
  readonly nodeIdBytes: number;
  readonly dimensionIdBytes: number;
}

export interface DeploymentEstimate {
  readonly partitions: number;
  /** The peak of one worker that runs everything, and of each if there is one for every partition. */
  readonly singleWorkerBytes: number;
  readonly workerBytes: number;
  /** For one replica: what the topics keep, and what a load writes to them in all. */
  readonly storedBytes: number;
  readonly loadBytes: number;
  /** Of all workers together. A load takes about this long on one, and that divided by their number on several. */
  readonly loadCpuSeconds: number;
}

/** As it was estimated for the embedded join. */
interface Strategy {
  readonly filter?: FilterSetting;
  readonly survivors: number;
  readonly cpuSeconds: number;
}

export function deploymentOf(
  size: GraphSize,
  { topK }: Query,
  strategy: Strategy,
  partitions: number,
): DeploymentEstimate {
  const { nodes, dimensions, edges, rows, nodeIdBytes, dimensionIdBytes } = size;
  const { filter, survivors, cpuSeconds } = strategy;
  const columns = columnsOf(partitions);
  const copies = filter
    ? partitions *
      (1 - (1 - 1 / partitions) ** ((survivors / Math.max(nodes, 1)) * ((filter.split ?? 2) - 1)))
    : partitions / columns + columns - 1;
  // How many partitions report on a list, or on a pair.
  const sources = topK === undefined ? (filter ? Math.min(copies, 2) : 1) : filter ? copies : columns;
  const [lists, entries] = topK === undefined ? [0, 0] : [nodes * sources, rows * sources];

  const dimensionsIn = (share: number) => Math.min(dimensions, share * edges);
  const held = copies / partitions;
  const join =
    held * (nodes * (JOIN_BYTES.node + nodeIdBytes) + edges * JOIN_BYTES.edge) +
    dimensionsIn(held) * (JOIN_BYTES.dimension + dimensionIdBytes) +
    (1.3 * entries * JOIN_BYTES.listEntry + (filter ? survivors * JOIN_BYTES.bucket : 0)) / partitions;
  const ingest =
    (nodes * (INGEST_BYTES.node + nodeIdBytes) + edges * INGEST_BYTES.edge) / partitions +
    dimensionsIn(1 / partitions) * (INGEST_BYTES.dimension + dimensionIdBytes);
  const merged =
    topK === undefined
      ? rows * MERGING_BYTES.pair
      : lists * MERGING_BYTES.list + entries * MERGING_BYTES.listEntry;
  const tasks = join + ingest + (sources > 1 ? merged / partitions : 0);
  const base = WORKER_BYTES.least + held * (nodes * PASSING_BYTES.node + edges * PASSING_BYTES.edge);

  const sets = nodes * (4 + nodeIdBytes) + edges * (1 + dimensionIdBytes);
  const records = topK === undefined ? rows : nodes;
  const result = rows * (RESULT_BYTES.row + nodeIdBytes) + records * (RESULT_BYTES.record + 2 * nodeIdBytes);
  const storedBytes = sets * (1 + copies) + result * (1 + (sources > 1 ? sources : 0));
  // A threshold's pair is found from both of its sides, and a filter's hashes are worked out in each partition.
  const joining = cpuSeconds * (filter ? 2 + copies / 2 : topK === undefined ? 2 : 1.2);
  return {
    partitions,
    singleWorkerBytes: Math.round(base + partitions * tasks),
    workerBytes: Math.round(base + tasks),
    storedBytes: Math.round(storedBytes),
    loadBytes: Math.round(storedBytes + sets * (3 + copies) + result * sources),
    loadCpuSeconds:
      SECONDS.start +
      (1 + copies) * (nodes * SECONDS.node + edges * SECONDS.edge) +
      rows * sources * SECONDS.row +
      joining,
  };
}

/** With the fewest partitions whose workers are of an ordinary size, or else with the most that a job can have. */
export function suggestedDeployment(size: GraphSize, query: Query, strategy: Strategy): DeploymentEstimate {
  for (let partitions = LEAST_PARTITIONS; ; partitions++) {
    const needs = deploymentOf(size, query, strategy, partitions);
    if (needs.workerBytes <= WORKER_BYTES.most || partitions === MAX_PARTITIONS) return needs;
  }
}
