/**
 * Evaluates a result against the exact one. Self pairs, repeats, the order of rows and the direction of
 * a pair do not count. Reported scores are not trusted: a row that differs is scored from the graph.
 */
import type { Query } from './product.js';
import { count, share } from './report.js';
import { distinct, firstOf, keyOf, secondOf, type Scorer } from './rows.js';

/** Scores this close, as a share, cannot be told apart by a sum in float32. */
const ROUNDING = 1e-5;

export interface Agreement {
  /** Rows of the exact result. */
  readonly expected: number;
  /** Those of them that are absent, with no tied row in their place. */
  readonly missing: number;
  /** Rows that do not belong. */
  readonly wrong: number;
}

/** Rows in the form that `compare` takes. */
export function normalize(keys: Float64Array, query: Query): Float64Array {
  const others = keys.filter((key) => firstOf(key) !== secondOf(key));
  const smallerFirst = (key: number) => Math.min(key, keyOf(secondOf(key), firstOf(key)));
  return distinct(query.topK === undefined ? others.map(smallerFirst) : others);
}

export function compare(exact: Float64Array, found: Float64Array, query: Query, scorer: Scorer): Agreement {
  const [absent, extra] = [without(exact, found), without(found, exact)];
  const scoreOf = (key: number) => scorer(firstOf(key), secondOf(key));
  if (query.topK === undefined) {
    // Peers are asked for a hair less than the threshold, so a pair on it is never excused. Nor is
    // an extra pair at or above it: that would be a fault in the exact result.
    const { threshold } = query;
    const justUnder = (score: number) => score < threshold * (1 - 1e-12) && close(score, threshold);
    const wrong = extra.filter((key) => !justUnder(scoreOf(key))).length;
    return { expected: exact.length, missing: absent.length, wrong };
  }
  const ties = extra.length === 0 ? 0 : countTies(absent, extra, scoreOf);
  return { expected: exact.length, missing: absent.length - ties, wrong: extra.length - ties };
}

export const isSame = ({ missing, wrong }: Agreement) => missing === 0 && wrong === 0;
export const recallOf = ({ expected, missing }: Agreement) => (expected === 0 ? 1 : 1 - missing / expected);

export function describeAgreement(agreement: Agreement): string {
  if (isSame(agreement)) return 'same';
  const wrong = agreement.wrong === 0 ? '' : `, ${count(agreement.wrong)} wrong rows`;
  return `recall ${share(recallOf(agreement))}${wrong}`;
}

const close = (a: number, b: number) => Math.abs(a - b) <= ROUNDING * Math.max(a, b);

function without(sorted: Float64Array, unwanted: Float64Array): Float64Array {
  let at = 0;
  return sorted.filter((key) => {
    while (at < unwanted.length && unwanted[at] < key) at++;
    return unwanted[at] !== key;
  });
}

/** An extra neighbour stands in for one absent neighbour of the same node and the same score. */
function countTies(absent: Float64Array, extra: Float64Array, scoreOf: (key: number) => number): number {
  const vacancies = new Map<number, number[]>();
  for (const key of absent) {
    const scores = vacancies.get(firstOf(key)) ?? [];
    vacancies.set(firstOf(key), scores);
    scores.push(scoreOf(key));
  }
  return extra.filter((key) => {
    const [scores, score] = [vacancies.get(firstOf(key)) ?? [], scoreOf(key)];
    const place = scores.findIndex((vacant) => close(vacant, score));
    if (place >= 0) scores.splice(place, 1);
    return place >= 0;
  }).length;
}
