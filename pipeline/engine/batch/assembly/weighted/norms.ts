// What each weighted set amounts to.
import { normOf, unitOf } from '../../../../similarity/weight-grid';
import { graph, weighted } from '../../../../wasm/layouts';

/** For the nodes `[node, end)`. Weights that multiply are left in their sets' units. */
export function findNorms(node: i32, end: i32): i32 {
  const weights = weighted.weights;
  const multiplies = weighted.multiplies;
  for (; node < end; node++) {
    const start = graph.bounds[node];
    const stop = graph.bounds[node + 1];
    const unit = (weighted.units[node] = unitOf(multiplies, weights, start, stop));
    weighted.roots[node] = sqrt((weighted.ownSizes[node] = normOf(multiplies, weights, start, stop, unit)));
    weighted.stretches[node] = <f32>(unit / weighted.roots[node]);
    let isSingle = true;
    for (let at = start, shrink = multiplies ? 1 / unit : 1; at < stop; at++) {
      const weight = (weights[at] *= shrink);
      if (<f64>(<f32>weight) !== weight) isSingle = false;
    }
    if (!isSingle) weighted.needsDoubles[0] = 1;
  }
  return end;
}
