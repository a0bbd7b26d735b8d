// The weighted index. It holds true weights, or else rough ones: single precision, at most 1, and never so small that a
// product is 0.
import { TARGET } from '../../../../similarity/roles';
import { graph, weighted } from '../../../../wasm/layouts';
import { justUnder } from '../simd/selection';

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

export function roundReaches(given: Doubles, count: i32): void {
  for (let node = 0; node < count; node++) {
    const reach = (weighted.reaches[node] = justUnder(given[node]));
    const lane = 4 * (node / STRIDE) + (node & 3);
    weighted.leastReaches[lane] = node % STRIDE < 4 ? reach : min(reach, weighted.leastReaches[lane]);
  }
}

/** A posting is a node and a weight. All weights are in single precision if they are rough, or if none loses by that. */
// @inline
export function bytesOf<Weight>(): usize {
  return 4 + sizeof<Weight>();
}

// @inline
export function nodeOf<Weight>(posting: usize, after: usize = 0): i32 {
  return load<i32>(posting + bytesOf<Weight>() * after);
}

// @inline
export function weightOf<Weight>(posting: usize, after: usize = 0): Weight {
  return load<Weight>(posting + bytesOf<Weight>() * after, 4);
}

/** The address of a dimension's first posting with a node from `first` on. */
// @inline
export function firstPosting<Weight>(dimension: i32, first: i32): usize {
  const starts = weighted.postingStarts.from(dimension);
  let start = postingAt<Weight>(starts[0]);
  for (let length = first === 0 ? 0 : starts[1] - starts[0]; length > 0; length >>= 1) {
    const half = (length + 1) >> 1;
    start += (bytesOf<Weight>() * half) & -(<usize>(nodeOf<Weight>(start, half - 1) < first));
  }
  return start;
}

// @inline
export function endOfPostings<Weight>(dimension: i32): usize {
  return postingAt<Weight>(weighted.postingStarts[dimension + 1]);
}

// @inline
export function postingAt<Weight>(index: i32): usize {
  return weighted.postings.addressOf(0) + bytesOf<Weight>() * index;
}

/**
 * `postingStarts` has two cells more than there are dimensions. Returns how many have `leastHot` targets or more, or 0
 * if they make less than half of the work.
 */
export function countWeighted(): i32 {
  const starts = weighted.postingStarts;
  const members = graph.members;
  for (let node = 0; node < graph.nodeCount; node++) {
    if (!isTarget(node)) continue;
    for (let at = graph.bounds[node], end = graph.bounds[node + 1]; at < end; at++) starts[members[at] + 2]++;
  }
  let hot = 0;
  let lead: f64 = 0;
  for (let at = 2; at < weighted.dimensionCount + 2; at++) {
    const isHot = starts[at] >= weighted.leastHot;
    hot += i32(isHot);
    lead += <f64>starts[at] * (isHot ? starts[at] : -starts[at]);
    starts[at] += starts[at - 1];
  }
  return lead > 0 ? hot : 0;
}

/** Fills the postings. Each part is a range of dimensions, so threads need no locks. */
export function invertWeighted(part: i32, end: i32): i32 {
  for (; part < end; part++) {
    // The engine swaps in optimised code only between calls.
    for (let node = 0; node < graph.nodeCount; node += 64) {
      if (weighted.hasDoubles) invert<f64>(node, min(node + 64, graph.nodeCount), part);
      else invert<f32>(node, min(node + 64, graph.nodeCount), part);
    }
  }
  return end;
}

function invert<Weight>(node: i32, end: i32, part: i32): void {
  const first = weighted.partStarts[part];
  const last = weighted.partStarts[part + 1];
  const starts = weighted.postingStarts;
  const members = graph.members;
  for (; node < end; node++) {
    if (!isTarget(node)) continue;
    const scale = weighted.isRough ? roughScaleOf(node) : 0;
    const stop = graph.bounds[node + 1];
    let at = first === 0 ? graph.bounds[node] : lowerBound<i32>(members, graph.bounds[node], stop, first);
    for (; at < stop && members[at] < last; at++) {
      const posting = postingAt<Weight>(starts[members[at] + 1]++);
      store<i32>(posting, node);
      store<Weight>(
        posting,
        weighted.isRough ? <Weight>roughWeightAt(at, scale) : <Weight>weighted.weights[at],
        4,
      );
    }
  }
}

/**
 * Gives each hot dimension a column, with the upper 16 bits of a weight, or 0, for every node. Of eight nodes, the
 * first four lie in the low halves of a vector's lanes.
 */
export function fillColumns(column: usize, bytes: usize): void {
  for (let dimension = 0; dimension < weighted.dimensionCount; dimension++) {
    if (!isHot(dimension)) continue;
    for (let at = firstPosting<f32>(dimension, 0); at < endOfPostings<f32>(dimension); at += bytesOf<f32>()) {
      const node = <usize>nodeOf<f32>(at);
      store<u16>(
        column + 2 * (node & ~7) + 4 * (node & 3) + ((node & 4) >> 1),
        (reinterpret<u32>(weightOf<f32>(at)) + 0x8000) >> 16,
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
