import { withIndexedGraph } from '../engine/batch/indexed-graph.js';
import type { Plan } from '../similarity/plan.js';
import { queryOf } from '../similarity/query.js';
import type { SetTable } from '../similarity/sets/columns.js';
import { takingPart } from '../similarity/sets/shape.js';
import { planFor, type PlanOptions } from './planner.js';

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
  return withIndexedGraph(takingPart(sets, queryOf(options)), 1, (indexed) =>
    planFor(options, indexed, circumstances),
  );
}
