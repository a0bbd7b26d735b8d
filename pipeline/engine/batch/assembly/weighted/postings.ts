// The weighted index. It holds rough weights: single precision, at most 1, and never so small that a product is 0.
import { TARGET } from '../../../../similarity/roles';
import { graph, weighted } from '../../../../wasm/layouts';

/** Scans take this many nodes at a time. */
export const STRIDE = 16;
export const LEAST_ROUGH_WEIGHT = 1e-18;

/** What turns a node's weights into rough ones. */
// @inline
export function roughScaleOf(node: i32): f64 {
  return (weighted.multiplies ? weighted.units[node] : 1) / weighted.roots[node];
}

// @inline
export function roughWeightAt(member: i32, scale: f64): f32 {
  const weight = weighted.weights[member] * scale;
  return <f32>(weight > LEAST_ROUGH_WEIGHT ? weight : LEAST_ROUGH_WEIGHT);
}

/** A single-precision number that stays below the given one through a few more roundings. */
// @inline
export function justUnder(value: f64): f32 {
  return value < 1e-30 ? 0 : <f32>(0.999999 * (value < 1e30 ? value : 1e30));
}

export function roundReaches(given: Doubles, count: i32): void {
  for (let node = 0; node < count; node++) {
    const reach = (weighted.reaches[node] = justUnder(given[node]));
    const lane = 4 * (node / STRIDE) + (node & 3);
    weighted.leastReaches[lane] = node % STRIDE < 4 ? reach : min(reach, weighted.leastReaches[lane]);
  }
}

// @inline
export function nodeOf(posting: usize, after: usize = 0): i32 {
  return load<i32>(posting + 8 * after, 4);
}

// @inline
export function weightOf(posting: usize, after: usize = 0): f32 {
  return load<f32>(posting + 8 * after);
}

/** The address of a dimension's first posting with a node from `first` on. */
// @inline
export function firstPosting(dimension: i32, first: i32): usize {
  const starts = weighted.postingStarts.from(dimension);
  const postings = weighted.postings;
  return postings.addressOf(
    first === 0 ? starts[0] : lowerBound<u64>(postings, starts[0], starts[1], (<u64>first) << 32),
  );
}

// @inline
export function endOfPostings(dimension: i32): usize {
  return weighted.postings.addressOf(weighted.postingStarts[dimension + 1]);
}

/** `postingStarts` has two cells more than there are dimensions. Returns how many have `leastHot` targets or more. */
export function countWeighted(): i32 {
  const starts = weighted.postingStarts;
  const members = graph.members;
  for (let node = 0; node < graph.nodeCount; node++) {
    if (!isTarget(node)) continue;
    for (let at = graph.bounds[node], end = graph.bounds[node + 1]; at < end; at++) starts[members[at] + 2]++;
  }
  let hot = 0;
  for (let at = 2; at < weighted.dimensionCount + 2; at++) {
    hot += i32(starts[at] >= weighted.leastHot);
    starts[at] += starts[at - 1];
  }
  return hot;
}

/** Fills the postings of the nodes `[node, end)`. Call it for all in their order. */
export function invertWeighted(node: i32, end: i32): void {
  const starts = weighted.postingStarts;
  const members = graph.members;
  const postings = weighted.postings;
  for (; node < end; node++) {
    if (!isTarget(node)) continue;
    const scale = roughScaleOf(node);
    for (let at = graph.bounds[node], stop = graph.bounds[node + 1]; at < stop; at++)
      postings[starts[members[at] + 1]++] = ((<u64>node) << 32) | reinterpret<u32>(roughWeightAt(at, scale));
  }
}

/**
 * Gives each hot dimension a column, with the upper 16 bits of a weight, or 0, for every node. Of eight nodes, the
 * first four lie in the low halves of a vector's lanes.
 */
export function fillColumns(column: usize, bytes: usize): void {
  for (let dimension = 0; dimension < weighted.dimensionCount; dimension++) {
    if (!isHot(dimension)) continue;
    for (let at = firstPosting(dimension, 0); at < endOfPostings(dimension); at += 8) {
      const node = <usize>nodeOf(at);
      store<u16>(
        column + 2 * (node & ~7) + 4 * (node & 3) + ((node & 4) >> 1),
        (load<u32>(at) + 0x8000) >> 16,
      );
    }
    weighted.columns[dimension] = column;
    column += bytes;
  }
}

// @inline
export function isHot(dimension: i32): bool {
  return weighted.postingStarts[dimension + 1] - weighted.postingStarts[dimension] >= weighted.leastHot;
}

function isTarget(node: i32): bool {
  return graph.roles.addressOf(0) === 0 || (graph.roles[node] & TARGET) !== 0;
}
