/** A graph opened for planning alone, outside a bounded run. */
import { ExactIndex } from '../engine/batch/exact-index.js';
import { Graph } from '../engine/batch/graph.js';
import type { Survey } from '../job.js';
import type { Plan } from '../similarity/plan.js';
import type { EdgeColumns, SetTable } from '../similarity/sets/columns.js';
import { buildSetTable } from '../similarity/sets/set-table.js';
import { planFor, type PlanOptions } from './planner.js';

export async function gatherSets(
  edges: AsyncIterable<EdgeColumns> | Iterable<EdgeColumns>,
): Promise<SetTable> {
  const batches: EdgeColumns[] = [];
  for await (const batch of edges) batches.push(batch);
  return buildSetTable(batches);
}

export function withSurvey<Result>(sets: SetTable, threads: number, use: (survey: Survey) => Result): Result {
  const graph = new Graph(sets, threads);
  let index: ExactIndex | undefined;
  try {
    return use({ graph, index: () => (index ??= new ExactIndex(graph)) });
  } finally {
    graph.close();
  }
}

/**
 * The plan of a running job, from its starting graph or a sample. Matching runs on a graph that no longer
 * changes, so it gets the very plan that `match` would.
 */
export function planAhead(options: PlanOptions, sets: SetTable, warn?: (warning: string) => void): Plan {
  const circumstances = {
    warn,
    growing: options.rounds === undefined,
    availableBytes: Infinity,
    countOnly: true,
  };
  return withSurvey(sets, 1, (survey) => planFor(options, survey, circumstances));
}
