import { settledKey } from './formula.js';
import type { Measure } from './measure.js';
import { sizeOf, type SetTable } from './sets/columns.js';
import { LOPSIDED, lowerBound } from './sets/sorted-lists.js';

/**
 * Sums over weighted sets. Each term is rounded to a grid on which adding is exact, so a sum does not depend on the
 * order of the dimensions, and every algorithm and runner gets the same double. The grid follows from the sets' units.
 */

export interface WeightedSet {
  /** Its dimensions are `members[start .. end)`, ascending, and their weights lie beside them. */
  readonly members: Int32Array;
  readonly weights: Float64Array;
  readonly start: number;
  readonly end: number;
  /** A power of two, no less than its length under cosine, or else than its sum. */
  readonly unit: number;
  /** What it shares with itself. It stands for the size in a measure's formula. */
  readonly norm: number;
}

/** Under cosine the weights are in their sets' units. Otherwise `unit` is the first set's. */
export function termOf(multiplies: boolean, weight: number, other: number, unit: number): number {
  return multiplies ? weight * other + 1 - 1 : Math.min(weight, other) + unit - unit;
}

export function weightedSet(
  { multiplies }: Measure,
  members: Int32Array,
  weights: Float64Array,
  start: number,
  end: number,
): WeightedSet {
  let most = 0;
  for (let at = start; at < end; at++) most = Math.max(most, weights[at]);
  const unit = 2 ** Math.ceil(Math.log2(most * (multiplies ? Math.sqrt(end - start) : end - start)));
  const scale = multiplies ? unit : 1;
  let sum = 0;
  for (let at = start; at < end; at++)
    sum += termOf(multiplies, weights[at] / scale, weights[at] / scale, unit);
  return { members, weights, start, end, unit, norm: sum * scale * scale };
}

/** The dot product under cosine, and otherwise the sum of the lesser weights. */
function sharedBy({ multiplies }: Measure, set: WeightedSet, other: WeightedSet): number {
  const [short, long] = set.end - set.start <= other.end - other.start ? [set, other] : [other, set];
  const [shortScale, longScale] = multiplies ? [short.unit, long.unit] : [1, 1];
  const searches = long.end - long.start > LOPSIDED * (short.end - short.start);
  let sum = 0;
  for (let at = short.start, to = long.start; at < short.end && to < long.end; at++) {
    const dimension = short.members[at];
    if (searches) to = lowerBound(long.members, to, long.end, dimension);
    else while (to < long.end && long.members[to] < dimension) to++;
    if (to < long.end && long.members[to] === dimension)
      sum += termOf(multiplies, short.weights[at] / shortScale, long.weights[to] / longScale, set.unit);
  }
  return sum * shortScale * longScale;
}

/** Rounding must not lift a score above 1. */
export function weightedKey(measure: Measure, shared: number, norm: number, partnerNorm: number): number {
  const key = measure.rankKey(shared, norm, partnerNorm);
  return measure.asymmetry === 0.5 ? settledKey(measure, Math.min(key, 1)) : key;
}

/** The rank key of a pair of a table's nodes, with or without weights. */
export function pairKey(
  measure: Measure,
  sets: SetTable,
  node: number,
  neighbor: number,
  overlap: number,
): number {
  const { members, weights, offsets } = sets;
  if (!measure.isWeighted || weights === undefined)
    return measure.rankKey(overlap, sizeOf(sets, node), sizeOf(sets, neighbor));
  const [set, other] = [node, neighbor].map((of) =>
    weightedSet(measure, members, weights, offsets[of], offsets[of + 1]),
  );
  return weightedKey(measure, sharedBy(measure, set, other), set.norm, other.norm);
}
