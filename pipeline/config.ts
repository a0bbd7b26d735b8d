import type { BatchOptions, BatchRequest } from './engine/batch/batch-join.js';
import type { Tuning } from './engine/incremental/tuning.js';
import { Grid } from './similarity/filters/grid.js';
import type { Plan } from './similarity/plan.js';

/** What the stages are built from. */
export interface JoinConfig {
  readonly plan: Plan;
  /** In milliseconds. */
  readonly window?: number;
  readonly scoreTolerance?: number;
  readonly tuning?: Tuning;
  /** A top-k list that changes comes out as changes to its rows, and not whole. */
  readonly listsAsRows?: boolean;
  /** For a graph that comes as one batch. If that is the last, its plan can wait until the graph is known. */
  readonly batch?: BatchOptions & Partial<Pick<BatchRequest, 'plan'>>;
}

/** Whether several join partitions can report on the same row, or on the same top-k list. */
export function hasManySources({ plan, tuning }: JoinConfig, partitions: number): boolean {
  if (plan.filter !== undefined) return partitions > 1;
  return plan.query.topK !== undefined && new Grid(partitions, tuning?.columns).columns > 1;
}
