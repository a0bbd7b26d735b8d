/** Multi-round matching: how the iterations are spread over the rounds, and what retiring nodes costs. */
import type { Sample } from '../sampling/sample.js';
import type { FilterModel } from './filter-model.js';

/** A clique is small while each of its nodes has at most this many partners. */
const FEW_PARTNERS = 4;
const TOLERATED_SHARE = 0.1;

/**
 * A round of effort x leaves e⁻ˣ of the nodes active. Survivors are then fewest when each round's effort is
 * ln(1 + the next one's), which is the paper's iterated logarithm. The efforts add up to ln(1 / (1 − recall)).
 */
export function schedule(iterations: number, rounds: number, recall: number): number[] {
  const total = -Math.log1p(-recall);
  const effortsUpTo = (last: number) => {
    const efforts = [last];
    while (efforts.length < rounds) efforts.unshift(Math.log1p(efforts[0]));
    return efforts;
  };
  let last = total;
  for (let step = 0; step < 50; step++)
    last *= total / effortsUpTo(last).reduce((sum, effort) => sum + effort);
  // Every round has one iteration, and the last takes what rounding leaves.
  const early = effortsUpTo(last)
    .slice(0, -1)
    .map((effort) => 1 + Math.floor(((iterations - rounds) * effort) / total));
  return [...early, early.reduce((left, count) => left - count, iterations)];
}

/**
 * Of the pairs that one long round would find, the share that these rounds find. A pair is lost once either
 * end has been paired elsewhere. Both ends are taken to have as many partners as the sampled one.
 */
export function shareKept({ degrees }: Sample, model: FilterModel, rounds: readonly number[]): number {
  let iterations = 0;
  const missed = [1, ...rounds.map((count) => 1 - model.recall((iterations += count)))];
  let [kept, all] = [0, 0];
  for (const degree of degrees.filter((degree) => degree > 0)) {
    for (let round = 0; round < rounds.length; round++) {
      const found = degree * (missed[round] - missed[round + 1]);
      kept += found * missed[round] ** (2 * (degree - 1));
      all += found;
    }
  }
  return all > 0 ? kept / all : 1;
}

export function matchingWarning({ degrees }: Sample): string | undefined {
  const pairsOf = (some: Int32Array) => some.reduce((sum, degree) => sum + degree, 0);
  const share = pairsOf(degrees.filter((degree) => degree > FEW_PARTNERS)) / pairsOf(degrees);
  if (!(share > TOLERATED_SHARE)) return undefined;
  const seen = `${Math.round(100 * share)}% of the sampled pairs are at nodes with more than ${FEW_PARTNERS} partners`;
  return `the similar pairs are far from a matching or small cliques (${seen}), so pairs will be lost between rounds: use join to find them all`;
}
