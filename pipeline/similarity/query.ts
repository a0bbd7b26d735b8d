/** What to find. */
import { OptionError } from '../../schemas/errors.js';
import type { Measure, MeasureOptions } from './measure.js';
import * as measures from './measures/index.js';

export type MeasureName = keyof typeof measures;
export const MEASURE_NAMES = Object.keys(measures).sort() as MeasureName[];

/** At least one of `threshold` and `topK` is set. */
export interface Query extends MeasureOptions {
  readonly measure: MeasureName;
  /** A decimal in (0, 1], as it was typed. */
  readonly threshold?: string;
  readonly topK?: number;
  /** Nodes with fewer or more dimensions take no part. */
  readonly minDegree?: number;
  readonly maxDegree?: number;
  /** Nodes come from one collection, and neighbours from another: see sides.ts. */
  readonly twoSided?: boolean;
  /** Only some nodes get their neighbours. */
  readonly chosen?: boolean;
}

/** The options that make a query, some of them by implication. */
export interface QueryOptions extends Query {
  readonly weightColumn?: unknown;
  readonly weighting?: unknown;
  readonly against?: unknown;
  readonly only?: unknown;
}

const DEFAULT_THRESHOLD = '0.1';
/** A query leaves these out. */
const DEFAULTS: Readonly<Record<string, unknown>> = {
  shrink: 0,
  asymmetry: 0.5,
  minOverlap: 1,
  minDegree: 1,
  weighted: false,
  twoSided: false,
  chosen: false,
};

export function queryOf(options: QueryOptions): Query {
  const { measure, topK, shrink, asymmetry, minOverlap, minDegree, maxDegree } = options;
  const query = {
    threshold: options.threshold ?? (topK === undefined ? DEFAULT_THRESHOLD : undefined),
    ...{ topK, shrink, asymmetry, minOverlap, minDegree, maxDegree },
    weighted: options.weighted === true || (options.weightColumn ?? options.weighting) !== undefined,
    twoSided: options.twoSided === true || options.against !== undefined,
    chosen: options.chosen === true || options.only !== undefined,
  };
  if (asymmetry !== undefined && measure !== 'cosine')
    throw new OptionError('asymmetry', `belongs to cosine, and not to ${measure}`);
  if ((maxDegree ?? Infinity) < Math.max(minDegree ?? 1, minOverlap ?? 1))
    throw new OptionError(
      'maxDegree',
      'must be at least the least degree and the least overlap, or no pair is left',
    );
  return {
    measure,
    ...Object.fromEntries(
      Object.entries(query).filter(([name, value]) => value !== undefined && value !== DEFAULTS[name]),
    ),
  };
}

const variants = new Map<string, Measure>();

export function measureOf({ measure, shrink, asymmetry, minOverlap, weighted }: Query): Measure {
  const name = [measure, shrink, asymmetry, minOverlap, weighted].join();
  // A program may try any number of them.
  if (variants.size > 16) variants.clear();
  const variant = variants.get(name) ?? measures[measure].with({ shrink, asymmetry, minOverlap, weighted });
  variants.set(name, variant);
  return variant;
}

/** Whether a row is about its node's neighbour, and not about a pair, which would come once. */
export function isDirected(query: Query): boolean {
  return (
    query.topK !== undefined ||
    query.twoSided === true ||
    query.chosen === true ||
    !measureOf(query).isSymmetric
  );
}

export function takesPart({ minDegree = 1, maxDegree = Infinity }: Query, size: number): boolean {
  return size >= minDegree && size <= maxDegree;
}

/** For jobs' definitions and JSON reports, which hold the query under the name `question`. */
export function withQuestion<Holder extends { readonly query: Query }>({ query, ...rest }: Holder) {
  return { question: query, ...rest };
}
