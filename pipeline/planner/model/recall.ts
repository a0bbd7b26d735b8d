/** The chance that the filter finds a pair. */
import type { FilterShape } from '../../similarity/plan.js';

/** This many equations past the unknowns, each further one just halves the chance. */
const SATURATED = 40;
const solvableByUnknowns: (Float64Array | undefined)[] = [];

/** The chance that so many random equations over GF(2) are consistent. */
function solvable(equations: number, unknowns: number): number {
  const chances = (solvableByUnknowns[unknowns] ??= tabulateSolvable(unknowns));
  const tabulated = Math.min(equations, chances.length - 1);
  return chances[tabulated] * 2 ** (tabulated - equations);
}

function tabulateSolvable(unknowns: number): Float64Array {
  const byRank = new Float64Array(unknowns + 2).fill(1, 0, 1);
  const chances = new Float64Array(unknowns + SATURATED).fill(1, 0, 1);
  for (let equations = 1; equations < chances.length; equations++) {
    // A new equation is dependent with chance 2^(rank - unknowns), and then holds half the time.
    for (let rank = unknowns, dependent = 1; rank >= 0; rank--, dependent /= 2) {
      chances[equations] += byRank[rank] * (1 - dependent / 2);
      byRank[rank + 1] += byRank[rank] * (1 - dependent);
      byRank[rank] *= dependent / 2;
    }
  }
  return chances;
}

/** The chance that two sets share a repetition, when they have `rows` distinct rows between them. */
function sharedRepetition({ form, equations, bits }: FilterShape, rows: number): number {
  if (form === 'naive') return -Math.expm1(2 ** bits * Math.log1p(-(2 ** (-equations * rows))));
  return solvable(equations * rows, bits);
}

/** p(J): the chance that a pair shares a bucket in one iteration of a subsampled filter. */
export function collisionCurve(shape: FilterShape & { readonly rows: number }): (jaccard: number) => number {
  const { form, equations, bits, rows } = shape;
  const givenAgreeing = Array.from({ length: rows + 1 }, (_, agreeing) =>
    form === 'systematic'
      ? solvable(equations * (rows - agreeing), bits - equations * rows)
      : sharedRepetition(shape, 2 * rows - agreeing),
  );
  return (jaccard) => {
    let chance = 0;
    for (let agreeing = 0, ways = 1; agreeing <= rows; ways *= (rows - agreeing) / ++agreeing) {
      chance += ways * jaccard ** agreeing * (1 - jaccard) ** (rows - agreeing) * givenAgreeing[agreeing];
    }
    return Math.min(chance, 1);
  };
}

/** A pair of sets, or the mean of some that are alike. */
export interface PairSizes {
  readonly smaller: number;
  readonly larger: number;
  readonly overlap: number;
}

export const unionOf = ({ smaller, larger, overlap }: PairSizes) => smaller + larger - overlap;

/** How many of `fold` bins so many dimensions fill, on average. */
export function foldedSize(size: number, fold: number | undefined): number {
  return fold === undefined ? size : -fold * Math.expm1(size * Math.log1p(-1 / fold));
}

/** The chance that a pair shares a bucket in one iteration, under any filter. */
export function collisionChance(shape: FilterShape, fold?: number): (pair: PairSizes) => number {
  const { rows } = shape;
  const curve = rows === 'all' ? undefined : collisionCurve({ ...shape, rows });
  return (pair) => {
    const union = foldedSize(unionOf(pair), fold);
    const overlap = foldedSize(pair.smaller, fold) + foldedSize(pair.larger, fold) - union;
    return curve ? curve(Math.min(overlap / union, 1)) : sharedRepetition(shape, Math.round(union));
  };
}

export function recallAfter(iterations: number, chance: number): number {
  return -Math.expm1(iterations * Math.log1p(-chance));
}

/** The least whole number from 1 to `most` for which `suffices` holds, given that it then holds for all above; else `most`. */
export function fewest(most: number, suffices: (count: number) => boolean): number {
  let [low, high] = [0, 1];
  while (high < most && !suffices(high)) [low, high] = [high, Math.min(4 * high, most)];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (suffices(middle)) high = middle;
    else low = middle;
  }
  return high;
}
