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
    for (; at < end; at++) {
      const mark = marks[members[at]];
      overlap += i32(reinterpret<i64>(mark) !== 0);
      sum += termOf<Kind>(mark, weights[at], unit);
    }
  }
  weighted.shared = isFloat<Kind>() ? sum * unit * weighted.units[other] : sum;
  return overlap;
}

/** As in weights.ts. A float type stands for products. */
// @inline
function termOf<Kind>(weight: f64, other: f64, unit: f64): f64 {
  if (isFloat<Kind>()) return weight * other + 1 - 1;
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(weight), f64x2.splat(other)), 0) + unit - unit;
}
