// Orders the nodes by size. The host could, but would still be interpreting these loops when a small join is over.
import { graph } from '../../../../wasm/layouts';

export function findLargestSize(): i32 {
  const bounds = graph.bounds;
  let largest = 0;
  for (let node = 0, end = graph.nodeCount; node < end; node++)
    largest = max(largest, bounds[node + 1] - bounds[node]);
  return largest;
}

/** `next` is scratch, as long as `firstOfSize`. */
export function orderBySize(next: Ints): void {
  const bounds = graph.bounds;
  const nodeAt = graph.nodeAt;
  const offsets = graph.offsets;
  const count = graph.nodeCount;
  for (let node = 0; node < count; node++) next[bounds[node + 1] - bounds[node] + 1]++;
  for (let size = 1; size < graph.largestSize + 2; size++)
    graph.firstOfSize[size] = next[size] += next[size - 1];
  for (let node = 0; node < count; node++) {
    const position = next[bounds[node + 1] - bounds[node]]++;
    nodeAt[position] = node;
    graph.positionOf[node] = position;
    graph.starts[position] = bounds[node];
  }
  for (let size = 0, position = 0, sum = 0; position < count; size++) {
    for (const end = graph.firstOfSize[size + 1]; position < end;) offsets[++position] = sum += size;
  }
}
