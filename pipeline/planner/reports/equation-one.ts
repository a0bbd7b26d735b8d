/** The paper's own setting: k = N repetitions, and α from its equation (1), α^((2 − τ)·d̄) · k = 2. */
import { MAX_BITS, type FilterShape } from '../../../schemas/plan.js';
import type { Profile } from '../model/profile.js';

/** α, and the dense filter that imitates it on sets of any size: α = ½ on d* = d̄·log₂(1/α) rows, rounded down. */
export function equationOne(profile: Profile): { readonly alpha: number; readonly shape: FilterShape } {
  const bits = Math.min(Math.ceil(Math.log2(Math.max(profile.nodes, 4))), MAX_BITS);
  const rows = (bits - 1) / (2 - cosineThreshold(profile));
  return {
    alpha: 2 ** (-rows / profile.meanSize),
    shape: { form: 'dense', equations: 1, bits, rows: Math.max(1, Math.floor(rows)) },
  };
}

/** A Jaccard threshold is converted as for sets of equal size. Without a threshold, the listed neighbours' mean stands in. */
function cosineThreshold({ question, classes }: Profile): number {
  if (question.threshold === undefined) {
    return classes.reduce(
      (sum, { share, overlap, smaller, larger }) => sum + (share * overlap) / Math.sqrt(smaller * larger),
      0,
    );
  }
  const threshold = Number(question.threshold);
  return question.measure === 'cosine' ? threshold : (2 * threshold) / (1 + threshold);
}
