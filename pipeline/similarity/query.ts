/** What to find. */
import type { Measure } from './measure.js';
import * as measures from './measures/index.js';

export type MeasureName = keyof typeof measures;
export const MEASURE_NAMES = Object.keys(measures).sort() as MeasureName[];

/** At least one of `threshold` and `topK` is set. */
export interface Query {
  readonly measure: MeasureName;
  /** A decimal in (0, 1], as it was typed. */
  readonly threshold?: string;
  readonly topK?: number;
}

const DEFAULT_THRESHOLD = '0.1';

export function queryOf({ measure, threshold, topK }: Query): Query {
  if (topK === undefined) return { measure, threshold: threshold ?? DEFAULT_THRESHOLD };
  return threshold === undefined ? { measure, topK } : { measure, threshold, topK };
}

export function measureOf({ measure }: Query): Measure {
  return measures[measure];
}

/** For jobs' definitions and JSON reports, which hold the query under the name `question`. */
export function withQuestion<Holder extends { readonly query: Query }>({ query, ...rest }: Holder) {
  return { question: query, ...rest };
}

/** Whether each direction is a row of its own. Otherwise the result has a pair once, for both of its nodes. */
export function isDirected({ topK }: Query): boolean {
  return topK !== undefined;
}
