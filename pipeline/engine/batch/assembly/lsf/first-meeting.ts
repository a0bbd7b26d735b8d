// A close pair shares a bucket in many iterations. Where a set has one bucket in each, the pair is reported in the
// first of them alone. Running the filter on it again tells which that is, so no pair has to be remembered.
import { keyOf, soleRepetition, startIteration } from '../../../../similarity/filters/assembly/filter';
import { buckets, buffer, graph } from '../../../../wasm/layouts';
import { sizeAt } from '../common/graph';

export function hasMetBefore(position: i32, other: i32): bool {
  for (let iteration = buckets.firstIteration; iteration < buckets.iteration; iteration++) {
    startIteration(iteration);
    if (keyAt(position) === keyAt(other)) return true;
  }
  return false;
}

function keyAt(position: i32): u32 {
  return keyOf(soleRepetition(buffer.memberHashes.from(graph.offsets[position]), sizeAt(position)));
}
