/** Whether `auto` keeps up with the faster strategy, and whether recall holds from seed to seed. */
import { progress, type Case, type Context } from '../support/context.js';
import { generated, publicGraph, type Graph } from '../support/graphs.js';
import {
  flagsOf,
  recallByCount,
  runJoin,
  tryJoin,
  type Flags,
  type JoinRun,
  type Query,
} from '../support/product.js';
import { medianOf } from '../support/repeat.js';
import { duration, paragraphs, share, table, verdict } from '../support/report.js';

const GRAPHS = [
  ...(['wiki-Vote', 'cit-HepPh', 'soc-Epinions1', 'web-NotreDame', 'retail'] as const).map(publicGraph),
  generated('skewed', 100_000),
];
const QUERIES: readonly Query[] = [
  ...[0.1, 0.3, 0.5, 0.8].map((threshold) => ({ threshold })),
  { topK: 10 },
  { topK: 100 },
];
const SEEDS = [0, 1, 2, 3, 4];
const RECALL = 0.95;
/** Forced LSF is stopped once it has clearly lost: at this many times the exact run's whole process. */
const CLEAR_LOSS = 2;
/** But it gets this long at least, for its recall's sake. */
const LEAST_SECONDS = 5;

export const auto: Case = async (context) => {
  const rows = [];
  for (const source of GRAPHS) {
    const graph = await source(context);
    for (const query of QUERIES) rows.push(await contest(context, graph, query));
  }
  const approximateRuns = rows.reduce((sum, row) => sum + row.approximateRuns, 0);
  return paragraphs(
    `Medians of joinSeconds over ${SEEDS.length} seeds, counting only, and the least recall where ${RECALL} was asked: true for a threshold, and as the planner measured it for top-k. Forced lsf is stopped at ${CLEAR_LOSS} times the exact run's time or at ${LEAST_SECONDS} s, whichever is later.`,
    table(
      ['Graph', 'Query', 'exact', 'lsf', 'auto', 'auto chose', 'lsf recall (seeds)', 'auto recall'],
      rows.map(({ cells }) => cells),
    ),
    `${verdict(
      'auto takes at most 1.2 times the faster strategy, plus 20 ms',
      rows.every(({ fast }) => fast),
    )}.`,
    `${verdict(
      `Recall is never under ${RECALL} − 0.02, in ${approximateRuns} approximate runs`,
      approximateRuns > 0 && rows.every(({ recalled }) => recalled),
    )}.`,
  );
};

async function contest(context: Context, graph: Graph, query: Query) {
  const asked = flagsOf(query).join(' ');
  progress(`${graph.name}, ${asked}`);
  const runs: Record<'exact' | 'auto' | 'lsf', JoinRun[]> = { exact: [], auto: [], lsf: [] };
  let ending: 'stopped' | 'refused' | undefined;
  for (const seed of SEEDS) {
    const flags = [...flagsOf(query), '--recall', RECALL, '--seed', seed, '--count', '--strategy'];
    // The exact join has no use for a seed, so three runs do.
    if (seed % 2 === 0) runs.exact.push(await runJoin(context, graph.path, [...flags, 'exact']));
    runs.auto.push(await runJoin(context, graph.path, [...flags, 'auto']));
    if (ending !== undefined) continue;
    const run = await forceLsf(context, graph, [...flags, 'lsf'], runs.exact[0]);
    if (typeof run === 'string') ending = run;
    else runs.lsf.push(run);
  }
  const [exact, automatic] = [runs.exact, runs.auto].map((some) => medianOf(some, 'joinSeconds'));
  const lsf = runs.lsf.length > 0 ? medianOf(runs.lsf, 'joinSeconds') : Infinity;
  // A count of rows says nothing about the recall of top-k lists.
  const [lsfRecall, autoRecall] = [runs.lsf, runs.auto].map((some) =>
    Math.min(
      1,
      ...some.map((run) =>
        query.topK === undefined ? recallByCount(run, runs.exact[0]) : run.expectedRecall,
      ),
    ),
  );
  const chosen = [...new Set(runs.auto.map(({ strategy }) => strategy))].join(', ');
  const [lsfTime, lsfShare] =
    lsf === Infinity ? [ending ?? '', ''] : [duration(lsf), `${share(lsfRecall)} (${runs.lsf.length})`];
  return {
    cells: [
      graph.name,
      asked,
      duration(exact),
      lsfTime,
      duration(automatic),
      chosen,
      lsfShare,
      share(autoRecall),
    ],
    approximateRuns: [...runs.lsf, ...runs.auto].filter(({ strategy }) => strategy === 'lsf').length,
    fast: automatic <= 1.2 * Math.min(exact, lsf) + 0.02,
    recalled: Math.min(lsfRecall, autoRecall) >= RECALL - 0.02,
  };
}

async function forceLsf(context: Context, graph: Graph, flags: Flags, exact: JoinRun) {
  try {
    const limit = Math.max(CLEAR_LOSS * exact.seconds, LEAST_SECONDS);
    return (await tryJoin(context, graph.path, flags, limit)) ?? 'stopped';
  } catch (error) {
    // The planner turns down a filter whose pairs would not fit in memory.
    if (error instanceof Error && error.message.includes('lsf needs')) return 'refused';
    throw error;
  }
}
