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

/**
 * A posting is a node and a weight, as narrow as the whole index allows, since reading them is bound by memory.
 * Under `u16` each has 16 bits, and a weight is the upper half of a rough one.
 */
// @inline
export function bytesOf<Weight>(): usize {
  return isFloat<Weight>() ? 4 + sizeof<Weight>() : 4;
}

// @inline
export function nodeOf<Weight>(posting: usize, after: usize = 0): i32 {
  const at = posting + bytesOf<Weight>() * after;
  return isFloat<Weight>() ? load<i32>(at) : <i32>load<u16>(at);
}

// @inline
export function weightOf<Weight>(posting: usize, after: usize = 0): Weight {
  return load<Weight>(posting + bytesOf<Weight>() * after, 4);
}

// @inline
export function roughWeightOf<Weight>(posting: usize): f32 {
  return isFloat<Weight>() ? load<f32>(posting, 4) : reinterpret<f32>(load<u32>(posting) & 0xffff0000);
}

/** Of four postings in a row. */
// @inline
export function fourRoughWeights<Weight>(posting: usize): v128 {
  if (isFloat<Weight>()) return i32x4.shuffle(v128.load(posting, 0), v128.load(posting, 16), 1, 3, 5, 7);
  return i32x4.shl(i32x4.shr_u(v128.load(posting), 16), 16);
}

// @inline
function upperHalf(weight: f32): u32 {
  return (reinterpret<u32>(weight) + 0x8000) >> 16;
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
      const stop = min(node + 64, graph.nodeCount);
      if (weighted.postingBytes === bytesOf<f64>()) invert<f64>(node, stop, part);
      else if (weighted.postingBytes === bytesOf<f32>()) invert<f32>(node, stop, part);
      else invert<u16>(node, stop, part);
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
      if (isFloat<Weight>()) {
        store<i32>(posting, node);
        store<Weight>(
          posting,
          weighted.isRough ? <Weight>roughWeightAt(at, scale) : <Weight>weighted.weights[at],
          4,
        );
      } else store<u32>(posting, (upperHalf(roughWeightAt(at, scale)) << 16) | node);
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
    if (weighted.postingBytes === bytesOf<u16>()) fillColumn<u16>(dimension, column);
    else fillColumn<f32>(dimension, column);
    weighted.columns[dimension] = column;
    column += bytes;
  }
}

function fillColumn<Weight>(dimension: i32, column: usize): void {
  const end = endOfPostings<Weight>(dimension);
  for (let at = firstPosting<Weight>(dimension, 0); at < end; at += bytesOf<Weight>()) {
    const node = <usize>nodeOf<Weight>(at);
    store<u16>(
      column + 2 * (node & ~7) + 4 * (node & 3) + ((node & 4) >> 1),
      upperHalf(roughWeightOf<Weight>(at)),
    );
  }
}

// @inline
export function isHot(dimension: i32): bool {
  return weighted.postingStarts[dimension + 1] - weighted.postingStarts[dimension] >= weighted.leastHot;
}

function isTarget(node: i32): bool {
  return graph.roles.addressOf(0) === 0 || (graph.roles[node] & TARGET) !== 0;
}
