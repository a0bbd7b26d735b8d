import type { ChangeRules } from '../schemas/changes.js';
import type { BatchOptions, BatchRequest } from './engine/batch/batch-join.js';
import type { Tuning } from './engine/incremental/tuning.js';
import { Grid } from './similarity/filters/grid.js';
import type { Plan } from './similarity/plan.js';
import { Tokenizer } from './similarity/tokens.js';

/** What the stages are built from. */
export interface JoinConfig {
  readonly plan: Plan;
  /** In milliseconds. */
  readonly window?: number;
  readonly scoreTolerance?: number;
  /** Changes carry text, which is cut like this. */
  readonly tokens?: string;
  /** Each change stands for its mirror image too. Only `UnboundedJoin` obeys it. */
  readonly undirected?: boolean;
  /** The nodes that get their neighbours, in a graph that comes as its one and last batch. */
  readonly only?: ReadonlySet<string>;
  readonly tuning?: Tuning;
  /** A top-k list that changes comes out as changes to its rows, and not whole. */
  readonly listsAsRows?: boolean;
  /** The runner hands each slice to the next stage at once, and as it is. */
  readonly isFused?: boolean;
  /** For a graph that comes as one batch. If that is the last, its plan can wait until the graph is known. */
  readonly batch?: BatchOptions & Partial<Pick<BatchRequest, 'plan'>>;
}

/** Whether several join partitions can report on the same row, or on the same top-k list. */
export function hasManySources({ plan, tuning }: JoinConfig, partitions: number): boolean {
  if (plan.filter !== undefined) return partitions > 1;
  return plan.query.topK !== undefined && new Grid(partitions, tuning?.columns).columns > 1;
}

/** `time` says whether an edge must bring one under a window. */
export function changeRulesOf(
  { plan, window, tokens, undirected }: JoinConfig,
  time: ChangeRules['time'],
): ChangeRules {
  const { weighted, twoSided } = plan.query;
  const tokenizer = tokens === undefined ? undefined : new Tokenizer(tokens);
  return {
    ...{ weighted, twoSided, undirected },
    time: window === undefined ? undefined : time,
    tokensOf: tokenizer && ((text) => tokenizer.tokensOf(text)),
  };
}
