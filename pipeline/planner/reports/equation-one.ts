/** The paper's own setting: k = N repetitions, and α from its equation (1), α^((2 − τ)·d̄) · k = 2. */
import { overlapFor } from '../../similarity/formula.js';
import { MAX_BITS, type FilterShape } from '../../similarity/plan.js';
import { measureOf } from '../../similarity/query.js';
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

/** Another measure's threshold is converted as for sets of equal size. Without a threshold, the listed neighbours' mean stands in. */
function cosineThreshold({ query, classes }: Profile): number {
  if (query.threshold === undefined) {
    return classes.reduce(
      (sum, { share, overlap, smaller, larger }) => sum + (share * overlap) / Math.sqrt(smaller * larger),
      0,
    );
  }
  const measure = measureOf(query);
  return overlapFor(measure, Number(query.threshold) ** measure.power, 1, 1);
}
