import { denominator, mayReach, numerator, type Formula } from '../../../similarity/formula.js';
import type { IntList } from '../../../similarity/sets/int-list.js';
import type { Overlaps } from '../overlaps/tally.js';

/**
 * Picks from a probe's many overlaps the few that may pass a bound. It errs only towards keeping one.
 * A removal spends most of its time here, so these loops make no call that is not inlined.
 */

/** By node: overlaps and sizes, or with weights what stands for them. */
type Amounts = Int32Array | Float64Array;

/** Those whose own lists, with these bounds, may admit a node of this size. `sizes` is left out where keys ignore it. */
export function screenHolders(
  formula: Formula,
  { nodes, length }: Overlaps,
  counts: Amounts,
  size: number,
  bounds: Float64Array,
  sizes: Amounts | undefined,
  into: IntList,
): void {
  const kept = into.room(length);
  let found = 0;
  // The key that an overlap of 1 gives a set of one dimension.
  const unit = (1.000000001 * numerator(formula, 1)) / denominator(formula, 1, 1, size);
  if (sizes) {
    // Without weights no set is smaller, so that rules most out at less cost.
    const most = counts instanceof Int32Array ? unit : Number.MAX_VALUE;
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      if (
        most * counts[other] > bounds[other] &&
        mayReach(formula, bounds[other], counts[other], sizes[other], size)
      )
        kept[found++] = other;
    }
  } else {
    // The key is then a multiple of the overlap, or of its square.
    const [linear, square] = formula.power === 2 ? [0, unit] : [unit, 0];
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      const overlap = counts[other];
      if ((linear + square * overlap) * overlap > bounds[other]) kept[found++] = other;
    }
  }
  into.length = found;
}

/** Those of `nodes[start .. end)` that a list with this bound, of a node of this size, may admit. */
export function screenNeighbors(
  formula: Formula,
  { nodes }: Overlaps,
  counts: Amounts,
  start: number,
  end: number,
  size: number,
  bound: number,
  leastOverlap: number,
  sizes: Amounts,
  into: IntList,
): void {
  const kept = into.room(end - start);
  let found = 0;
  for (let at = start; at < end; at++) {
    const other = nodes[at];
    if (counts[other] >= leastOverlap && mayReach(formula, bound, counts[other], size, sizes[other]))
      kept[found++] = other;
  }
  into.length = found;
}
