import { lowerBound } from '../wasm/portable.js';
import { weightedKey } from './formula.js';
import type { Measure } from './measure.js';
import { sizeOf, type SetTable } from './sets/columns.js';
import { LOPSIDED } from './sets/list-reads.js';
import { normOf, termOf, unitOf } from './weight-grid.js';

/** Sums over weighted sets, on the grid of weight-grid.ts. */

export interface WeightedSet {
  /** Its dimensions are `members[start .. end)`, ascending, and their weights lie beside them. */
  readonly members: Int32Array;
  readonly weights: Float64Array;
  readonly start: number;
  readonly end: number;
  readonly unit: number;
  readonly norm: number;
}

export function weightedSet(
  { multiplies }: Measure,
  members: Int32Array,
  weights: Float64Array,
  start: number,
  end: number,
): WeightedSet {
  const unit = unitOf(multiplies, weights, start, end);
  return { members, weights, start, end, unit, norm: normOf(multiplies, weights, start, end, unit) };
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
