/** A join over a graph with an end: the topology, fused in this thread, with the graph as its one and last batch. */
import { edits } from './channels.js';
import type { ColumnBatch } from './dataflow/batch.js';
import { FusedRunner } from './dataflow/fused-runner.js';
import type { Monitor } from './dataflow/stage.js';
import { TimeSlice } from './dataflow/time-slice.js';
import type { BatchOptions } from './engine/batch/batch-join.js';
import type { IndexedGraph } from './engine/batch/indexed-graph.js';
import { EDGES_PER_THREAD } from './engine/batch/kernel-graph.js';
import { PrestartedWorkers } from './engine/batch/threads/prestarted-workers.js';
import type { Groups } from './similarity/groups.js';
import type { Plan } from './similarity/plan.js';
import type { Query } from './similarity/query.js';
import type { EdgeColumns, RowBlock } from './similarity/sets/columns.js';
import { gatherSets } from './similarity/sets/set-table.js';
import { takingPart, warnOfUnknown, withValues, type Shaping } from './similarity/sets/shape.js';
import { graphBatch, type Result } from './stages/flows.js';
import { Totals, type JoinStats } from './stats.js';
import { topology } from './topology.js';
import { optimizeAhead } from './wasm/module.js';

export interface JoinRequest extends BatchOptions, Shaping {
  readonly query: Query;
  /** The nodes that get their neighbours. */
  readonly only?: () => Promise<ReadonlySet<string>>;
  /** It takes the rows, and none is yielded. */
  readonly groups?: Groups;
  readonly warn?: (warning: string) => void;
  /** Asked once, when the graph is known. */
  plan(indexed: IndexedGraph): Plan;
}

/** Yields the result, and returns the stats. */
export async function* boundedJoin(
  request: JoinRequest,
  edges: AsyncIterable<EdgeColumns> | Iterable<EdgeColumns>,
  progress?: Monitor['progress'],
): AsyncGenerator<RowBlock, JoinStats> {
  const started = performance.now();
  const prestarted = new PrestartedWorkers();
  async function* startingThreads() {
    for await (const batch of edges) {
      if (batch.nodes.length > EDGES_PER_THREAD) {
        optimizeAhead(request.query.weighted ? 'weighted' : 'exact');
        prestarted.grow((request.threads ?? 1) - 1);
      }
      yield batch;
    }
  }
  try {
    const only = await request.only?.();
    const sets = withValues(await gatherSets(startingThreads()), request.query, request);
    if (only && request.warn) warnOfUnknown(only, sets, request.query, request.warn);
    const ingested = performance.now();
    const { groups, query } = request;
    const joined = groups ? groups.open(takingPart(sets, query, only), query) : sets;
    const counters = new Totals();
    let [plan, threads, pairs]: [Plan, number, number] = [
      { query: request.query, seed: 0, expectedRecall: 1 },
      1,
      0,
    ];
    const planOnce = (indexed: IndexedGraph) => {
      threads = indexed.graph.workspace.threads;
      return (plan = request.plan(indexed));
    };
    const pipeline = topology({
      plan,
      only,
      listsAsRows: true,
      batch: { ...request, prestarted, plan: planOnce },
    });
    const timeSlice = new TimeSlice();
    const runner = new FusedRunner(pipeline, counters, progress);
    for (const records of runner.send(edits, graphBatch(joined, { isLast: true }))) {
      if (records.length > 0) {
        pairs += records.length;
        const { columns } = records as ColumnBatch<Result, RowBlock>;
        if (groups) groups.add(columns);
        else yield columns;
      }
      if (timeSlice.isOver) await timeSlice.wait();
    }
    pairs = groups?.size ?? pairs;
    const finished = performance.now();
    return {
      ...counters.statsOf(plan, { nodes: sets.nodeIds.count, edges: sets.members.length, pairs }, threads),
      joinSeconds: (finished - ingested) / 1000,
      totalSeconds: (finished - started) / 1000,
    };
  } finally {
    prestarted.dismiss();
  }
}
