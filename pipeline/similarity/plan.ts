/** A plan is options with every choice made. With the graph it fixes the result, so a Kafka job stores it. */
import type { Query } from './query.js';

/** A repetition's number stays a safe integer. */
export const MAX_BITS = 52;
export const MAX_ROWS = 64;
export const MAX_ITERATIONS = 2 ** 20;

export const FORMS = ['dense', 'systematic', 'naive'] as const;
/** `subsets` depends on the whole graph, so no job stores it: see filters/subsets.ts. */
export const ALL_FORMS = [...FORMS, 'subsets'] as const;
export type Form = (typeof ALL_FORMS)[number];

/** What one iteration of the filter looks like. */
export interface FilterShape {
  readonly form: Form;
  /** w = log₂(1/α): equations for each row. */
  readonly equations: number;
  /** L = log₂ k: bits in a repetition's number. */
  readonly bits: number;
  /** r = d*: min-hash slots, or every dimension of the set. */
  readonly rows: number | 'all';
}

export interface FilterSetting extends FilterShape {
  /** β, over all rounds. */
  readonly iterations: number;
  /** Dimensions are hashed into this many bins before filtering. */
  readonly fold?: number;
  /** Each bucket is spread over a grid of this many groups: the paper's combined approach. */
  readonly split?: number;
}

export interface Plan {
  readonly query: Query;
  readonly seed: number;
  /** Absent under the exact strategy. */
  readonly filter?: FilterSetting;
  /** Multi-round matching: the iterations of each round, which add up to the filter's. */
  readonly rounds?: readonly number[];
  readonly expectedRecall: number;
}
