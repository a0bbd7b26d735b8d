import type { BatchOptions, BatchRequest } from './engine/batch/batch-join.js';
import type { Plan } from './similarity/plan.js';

/** What the stages are built from. */
export interface JoinConfig {
  readonly plan: Plan;
  /** A top-k list that changes comes out as changes to its rows, and not whole. */
  readonly listsAsRows?: boolean;
  /** For a graph that comes as one batch. If that is the last, its plan can wait until the graph is known. */
  readonly batch?: BatchOptions & Partial<Pick<BatchRequest, 'plan'>>;
}
