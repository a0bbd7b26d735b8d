/**
 * Picks from a probe's many overlaps the few that may pass a bound, into the ranking's `screened`. It errs only towards
 * keeping one. A removal spends most of its time here, so these loops make no call that is not inlined.
 */
import { denominator, mayReach, numerator, smallestPartner } from '../../../similarity/formula.js';
import { i32, max, type Doubles, type Ints } from '../../../wasm/portable.js';
import { room } from './growing.js';
import type { Measure, Ranking, Tally } from './structs.js';

/** The key that an overlap of 1 gives a set of one dimension, and a hair more. */
function unitKey(measure: Measure, size: number): number {
  return (1.000000001 * numerator(measure, 1)) / denominator(measure, 1, 1, size);
}

/** Those whose own lists, with these bounds, may admit a node of this size. It may leave out those with 1 in `holds`; the rest must have 0. */
export function screenHolders(
  ranking: Ranking,
  among: Tally,
  counts: Ints,
  size: i32,
  bounds: Doubles,
  holds: Ints,
): void {
  const kept = room(ranking.screened, among.length);
  const measure = ranking.index.threshold.measure;
  const weighted = ranking.index.weighted;
  const nodes = among.nodes;
  const length = among.length;
  const unit = unitKey(measure, size);
  const tooSmall = i32(measure.minOverlap) - 1;
  let found = 0;
  if (weighted !== null) {
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      if (mayReach(measure, bounds[other], weighted.sharedBack[other], weighted.norms[other], weighted.norm))
        kept[found++] = other;
    }
  } else if (ranking.ignoresOwnSize) {
    // The key is then a multiple of the overlap, or of its square.
    const linear = measure.power === 2 ? 0 : unit;
    const square = unit - linear;
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      // Masks in place of branches, which would be mispredicted. They make it 0 if it is too small, or marked.
      const overlap: number = counts[other] & ((tooSmall - counts[other]) >> 31) & (holds[other] - 1);
      if ((linear + square * overlap) * overlap > bounds[other]) kept[found++] = other;
    }
  } else {
    const sizes = ranking.index.store.rows.lengths;
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      // No set is smaller than one, which rules most out at less cost.
      if (
        unit * counts[other] > bounds[other] &&
        mayReach(measure, bounds[other], counts[other], sizes[other], size)
      )
        kept[found++] = other;
    }
  }
  ranking.screened.length = found;
}

/** Those of `nodes[start .. end)` that a list with this bound, of a node of this size, may admit. */
export function screenNeighbors(
  ranking: Ranking,
  nodes: Ints,
  counts: Ints,
  start: i32,
  end: i32,
  size: i32,
  bound: number,
): void {
  const kept = room(ranking.screened, end - start);
  const measure = ranking.index.threshold.measure;
  const weighted = ranking.index.weighted;
  let found = 0;
  if (weighted !== null) {
    for (let at = start; at < end; at++) {
      const other = nodes[at];
      if (mayReach(measure, bound, weighted.shared[other], weighted.norm, weighted.norms[other]))
        kept[found++] = other;
    }
  } else {
    const ownSize = ranking.ignoresOwnSize ? 1 : size;
    const key = (bound * denominator(measure, 0, ownSize, 1)) / denominator(measure, 0, size, 1);
    const least = max(i32(smallestPartner(measure, key, size)), 1);
    const sizes = ranking.index.store.rows.lengths;
    for (let at = start; at < end; at++) {
      const other = nodes[at];
      if (counts[other] >= least && mayReach(measure, bound, counts[other], ownSize, sizes[other]))
        kept[found++] = other;
    }
  }
  ranking.screened.length = found;
}
