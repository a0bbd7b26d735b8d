import type { ExactIndex } from './engine/batch/exact-index.js';
import type { Graph } from './engine/batch/graph.js';
import type { Standby } from './engine/batch/threads/prestarted-workers.js';
import type { Plan } from './similarity/plan.js';
import type { Query } from './similarity/query.js';

/** A bounded graph as a planner sees it. The index is built on first use, and the exact join reuses it. */
export interface Survey {
  readonly graph: Graph;
  index(): ExactIndex;
}

/** What the stages are built from. */
export interface Job {
  readonly query: Query;
  /** A bounded run asks once, with its graph. A running job asks without, and must always get the same plan. */
  plan(survey?: Survey): Plan;
  /** Running jobs: a top-k list that changes comes out as changes to its rows, and not whole. */
  readonly listsAsRows?: boolean;
  /** Bounded runs: the threads that join. */
  readonly threads?: number;
  /** Bounded runs: those of them that have started already. */
  readonly standby?: Standby;
  /** Bounded runs: rows are counted, not kept. */
  readonly countOnly?: boolean;
}
