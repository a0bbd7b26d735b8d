/** What to find and how: the options that every command and library call shares. */
import * as z from 'zod/mini';
import { parseThreshold } from '../schemas/decimal.js';
import { flag, numberThat, oneOf, wholeNumber } from '../schemas/options/validation.js';
import { parseDuration, windowOption } from '../schemas/times.js';
import type { JoinConfig } from './config.js';
import { SHRINK_DECIMALS } from './similarity/measure.js';
import { ALL_FORMS, MAX_BITS, MAX_ITERATIONS, MAX_ROWS } from './similarity/plan.js';
import { MEASURE_NAMES } from './similarity/query.js';

const THRESHOLD_RANGE = { error: 'must be a decimal number above 0 and at most 1' };

// Kept as text, because it is compared exactly as the decimal that was typed.
const threshold = z.pipe(
  z.pipe(z.union([z.number(), z.string()], THRESHOLD_RANGE), z.transform(String)),
  z.string().check(z.refine((text) => parseThreshold(text) !== undefined, THRESHOLD_RANGE)),
);

const isPowerOfTwo = (value: number) => value === 2 ** Math.round(Math.log2(value));

export const queryOptions = {
  /** The least similarity to report, inclusive. 0.1 unless `topK` is given. */
  threshold: z.optional(threshold),
  /** Report each node's best k neighbours instead of all pairs. */
  topK: z.optional(wholeNumber(1, 2 ** 31 - 1)),
  measure: z._default(oneOf(MEASURE_NAMES), 'cosine'),
  /** Is added to every score's denominator, so that pairs with little behind them rank lower. */
  shrink: z.optional(
    numberThat(
      `a number from 0 to 1000000, with at most ${SHRINK_DECIMALS} decimals`,
      (value) => value >= 0 && value <= 1e6 && Number(value.toFixed(SHRINK_DECIMALS)) === value,
    ),
  ),
  /** Under cosine, the power of the node's own size. The neighbour's has the rest of 1. */
  asymmetry: z.optional(numberThat('from 0 to 1', (value) => value >= 0 && value <= 1)),
  /** A pair needs this many shared dimensions. */
  minOverlap: z.optional(wholeNumber(1, 2 ** 31 - 1)),
  /** Nodes with fewer dimensions take no part. */
  minDegree: z.optional(wholeNumber(1, 2 ** 31 - 1)),
  /** Nodes with more dimensions take no part. */
  maxDegree: z.optional(wholeNumber(1, 2 ** 31 - 1)),
  /** Changes carry weights, and an edge in memory is `[node, dimension, weight]`. `weightColumn` implies it. */
  weighted: z.optional(flag()),
  /** Changes may name a second collection, from which the neighbours come. `against` implies it. */
  twoSided: z.optional(flag()),
};

export const strategyOptions = {
  strategy: z._default(oneOf(['auto', 'exact', 'lsf']), 'auto'),
  /** The share of the true result that LSF must find. */
  recall: z._default(
    numberThat('above 0 and at most 1', (value) => value > 0 && value <= 1),
    0.95,
  ),
  seed: z._default(wholeNumber(0, 2 ** 32 - 1), 0),
};

/** The filter, by hand. The planner chooses whatever is left out. */
export const filterOptions = {
  form: z.optional(oneOf(ALL_FORMS)),
  /** α: the chance that one dimension survives one repetition. */
  alpha: z.optional(
    numberThat(
      'a power of ½ (0.5, 0.25, 0.125 …), or between 0.5 and 1',
      (value) => value < 1 && (value > 0.5 || (value >= 2 ** -MAX_BITS && isPowerOfTwo(value))),
    ),
  ),
  /** k: the buckets of one iteration, rounded up to a power of two. */
  repetitions: z.optional(wholeNumber(1, 2 ** MAX_BITS)),
  /** d*: how many of a set's dimensions give equations. */
  rows: z.optional(
    z.union([z.literal('all'), wholeNumber(1, MAX_ROWS)], {
      error: `must be all, or a whole number from 1 to ${MAX_ROWS}`,
    }),
  ),
  /** β: independent runs of the filter. */
  iterations: z.optional(wholeNumber(1, MAX_ITERATIONS)),
  /** Hash the dimensions into this many bins before filtering. */
  fold: z.optional(wholeNumber(1, 2 ** 31 - 1)),
};

export const threadOptions = {
  /** Threads that join, this one included. By default one for each core. */
  threads: z.optional(wholeNumber(1, 256)),
};

export const windowOptions = {
  /** An edge counts only while its time is less than this long before the highest time seen, such as `30d`. */
  window: z.optional(windowOption),
};

export const liveOptions = {
  ...windowOptions,
  /** A row is rewritten for its score alone only once that is off by more than this share of the published one. */
  scoreTolerance: z.optional(numberThat('from 0 to 1', (value) => value >= 0 && value <= 1)),
};

export type LiveOptions = Partial<z.output<z.ZodMiniObject<typeof liveOptions>>>;

export function liveConfigOf({
  window,
  scoreTolerance,
}: LiveOptions): Pick<JoinConfig, 'window' | 'scoreTolerance'> {
  return { window: window === undefined ? undefined : parseDuration(window), scoreTolerance };
}

export const searchOptions = z.strictObject({ ...queryOptions, ...strategyOptions, ...filterOptions });
export type SearchOptions = z.output<typeof searchOptions>;
