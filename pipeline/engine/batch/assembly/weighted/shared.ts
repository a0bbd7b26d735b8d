// What the probe truly shares with a node, to the same double as weights.ts.
import { graph, weighted } from '../../../../wasm/layouts';

/** Past this ratio of sizes, searching the partner's set beats reading it. */
const LOPSIDED = 12;

/** Lays the probe's weights out by dimension, or takes them away again. */
export function markProbe(isMarked: bool): void {
  for (let at = graph.bounds[weighted.node], end = graph.bounds[weighted.node + 1]; at < end; at++)
    weighted.marks[graph.members[at]] = isMarked ? weighted.weights[at] : 0;
}

/** Returns the overlap, and leaves the sum in `weighted.shared`. */
export function shareWith(other: i32): i32 {
  return weighted.multiplies ? share<f64>(other) : share<i32>(other);
}

function share<Kind>(other: i32): i32 {
  const members = graph.members;
  const weights = weighted.weights;
  const marks = weighted.marks;
  const unit = weighted.units[weighted.node];
  const own = graph.bounds.from(weighted.node);
  const end = graph.bounds[other + 1];
  let at = graph.bounds[other];
  let overlap = 0;
  let sum: f64 = 0;
  if ((end - at) / LOPSIDED > own[1] - own[0]) {
    for (let member = own[0]; member < own[1]; member++) {
      at = lowerBound<i32>(members, at, end, members[member]);
      if (at === end || members[at] !== members[member]) continue;
      overlap++;
      sum += termOf<Kind>(weights[member], weights[at], unit);
    }
  } else {
    // Sums on the grid are exact in any order, so they can be taken two at a time.
    const bases = f64x2.splat(isFloat<Kind>() ? 1 : unit);
    let sums = f64x2.splat(0);
    let lacking = i64x2.splat(0);
    const first = at;
    for (; at + 4 <= end; at += 4) {
      const low = twoMarks(marks, members.from(at));
      const high = twoMarks(marks, members.from(at + 2));
      const given = weights.addressOf(at);
      sums = f64x2.add(
        sums,
        f64x2.add(
          twoTerms<Kind>(low, v128.load(given, 0), bases),
          twoTerms<Kind>(high, v128.load(given, 16), bases),
        ),
      );
      lacking = i64x2.sub(lacking, i64x2.add(f64x2.eq(low, f64x2.splat(0)), f64x2.eq(high, f64x2.splat(0))));
    }
    sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    overlap = at - first - <i32>(i64x2.extract_lane(lacking, 0) + i64x2.extract_lane(lacking, 1));
    for (; at < end; at++) {
      const mark = marks[members[at]];
      overlap += i32(reinterpret<i64>(mark) !== 0);
      sum += termOf<Kind>(mark, weights[at], unit);
    }
  }
  weighted.shared = isFloat<Kind>() ? sum * unit * weighted.units[other] : sum;
  return overlap;
}

// @inline
function twoMarks(marks: Doubles, dimensions: Ints): v128 {
  return v128.load64_lane(
    marks.addressOf(dimensions[1]),
    v128.load64_zero(marks.addressOf(dimensions[0])),
    1,
  );
}

// @inline
function twoTerms<Kind>(weights: v128, others: v128, bases: v128): v128 {
  const terms = isFloat<Kind>() ? f64x2.mul(weights, others) : f64x2.pmin(weights, others);
  return f64x2.sub(f64x2.add(terms, bases), bases);
}

/** As in weight-grid.ts. A float type stands for products. */
// @inline
function termOf<Kind>(weight: f64, other: f64, unit: f64): f64 {
  if (isFloat<Kind>()) return weight * other + 1 - 1;
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(weight), f64x2.splat(other)), 0) + unit - unit;
}
