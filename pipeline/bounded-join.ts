/** A join over a graph with an end: the topology on the bounded runner, with the figures of the run. */
import { runBounded } from './dataflow/bounded-runner.js';
import { EDGES_PER_THREAD } from './engine/batch/graph.js';
import { Standby } from './engine/batch/threads/prestarted-workers.js';
import type { Job, Survey } from './job.js';
import type { FilterSetting, Plan } from './similarity/plan.js';
import type { EdgeColumns, RowBlock } from './similarity/sets/columns.js';
import { topology } from './topology.js';

export interface RoundStats {
  readonly iterations: number;
  readonly activeNodes: number;
  readonly survivors: number;
  readonly pairs: number;
}

export interface JoinStats {
  readonly strategy: 'exact' | 'lsf';
  readonly nodes: number;
  /** Distinct edges. */
  readonly edges: number;
  /** Result rows. */
  readonly pairs: number;
  /** Σ|Sᵢ| over all iterations and rounds. The exact strategy holds each node once. */
  readonly survivors: number;
  /** Pairs of nodes looked at, by any means. */
  readonly comparisons: number;
  readonly expectedRecall: number;
  readonly seed: number;
  readonly filter?: FilterSetting;
  readonly rounds?: readonly RoundStats[];
  readonly threads: number;
  /** From the sets in memory to the last result, planning and indexing included. */
  readonly joinSeconds: number;
  readonly totalSeconds: number;
}

export type Progress = (phase: string, done: number) => void;

/** Yields the result, and returns the figures. */
export async function* boundedJoin(
  job: Job,
  edges: AsyncIterable<EdgeColumns> | Iterable<EdgeColumns>,
  progress: Progress = () => undefined,
): AsyncGenerator<RowBlock, JoinStats> {
  const started = performance.now();
  const totals = new Map<string, number>();
  const total = (name: string) => totals.get(name) ?? 0;
  let ingested = started;
  let threads = 1;
  let plan: Plan | undefined;

  function count(name: string, amount: number): void {
    totals.set(name, total(name) + amount);
    // Ingest counts the edges as it hands over the sets.
    if (name === 'edges') ingested = performance.now();
  }
  function planOnce(survey?: Survey): Plan {
    threads = survey?.graph.workspace.threads ?? threads;
    return (plan ??= job.plan(survey));
  }
  const standby = new Standby();
  async function* startingThreads() {
    for await (const batch of edges) {
      if (batch.nodes.length > EDGES_PER_THREAD) standby.grow((job.threads ?? 1) - 1);
      yield batch;
    }
  }

  try {
    yield* runBounded(topology({ ...job, plan: planOnce, standby }), startingThreads(), { count, progress });
  } finally {
    standby.dismiss();
  }

  const finished = performance.now();
  const { filter, rounds, expectedRecall, seed } = planOnce();
  return {
    strategy: filter === undefined ? 'exact' : 'lsf',
    nodes: total('nodes'),
    edges: total('edges'),
    pairs: total('pairs'),
    survivors: total('survivors'),
    comparisons: total('comparisons'),
    expectedRecall,
    seed,
    filter,
    rounds: rounds?.map((iterations, index) => ({
      iterations,
      activeNodes: total(`active.${index + 1}`),
      survivors: total(`survivors.${index + 1}`),
      pairs: total(`pairs.${index + 1}`),
    })),
    threads,
    joinSeconds: (finished - ingested) / 1000,
    totalSeconds: (finished - started) / 1000,
  };
}
