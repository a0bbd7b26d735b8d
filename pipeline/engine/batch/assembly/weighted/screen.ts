// Finds the probe's candidates from the rough sums, and clears those. A rough sum bounds the true key from both sides.
// The k highest lower bounds set a bar, and a node is a candidate if its upper bound reaches that.
import { overlapFor } from '../../../../similarity/formula';
import { formula, graph, probe, query, weighted } from '../../../../wasm/layouts';
import { keyAt, pushHeap, replaceWorst } from '../../../top-k-list';
import { List } from '../common/ranking';
import { countComparisons } from '../common/rows';
import { justUnder } from '../simd/selection';
import { keyWith } from './offers';
import { endOfPostings, firstPosting, LEAST_ROUGH_WEIGHT, nodeOf, bytesOf, STRIDE } from './postings';
import { shareWith } from './shared';

/** Up to this many terms, the error of a sum is linear in their number. */
const FEW_TERMS = 1 << 22;

/** Of a weight in 16 bits. */
const HALF_ERROR = 1.0 / 256;

export function startScreen(usesHalves: bool): void {
  const node = weighted.node;
  const terms = <f64>(graph.bounds[node + 1] - graph.bounds[node] + 8);
  // What true terms are rounded to, as a rough weight. A unit is at most twice the root of its set's size times its length.
  const grid =
    (weighted.multiplies ? 4 * <f64>graph.largestSize : weighted.units[node] / weighted.roots[node]) *
    f64.EPSILON;
  weighted.spread =
    (1 + terms * (terms < FEW_TERMS ? <f64>f32.EPSILON : 1)) / (usesHalves ? 1 - HALF_ERROR : 1);
  weighted.shortfall = 1 / weighted.spread;
  weighted.slack = 2 * terms * (grid + LEAST_ROUGH_WEIGHT);
  weighted.length = weighted.candidateCount = 0;
  raiseBar(query.leastKey);
}

/** For a probe without hot dimensions. A node that is met again has no sum left. */
export function screenPostings<Weight>(): void {
  const sums = weighted.sums;
  const reaches = weighted.reaches;
  const mask = weighted.reachMask;
  for (let member = graph.bounds[weighted.node]; member < graph.bounds[weighted.node + 1]; member++) {
    const end = endOfPostings<Weight>(graph.members[member]);
    let at = firstPosting<Weight>(graph.members[member], weighted.first);
    countComparisons(<f64>((end - at) / bytesOf<Weight>()));
    for (; at < end; at += bytesOf<Weight>()) {
      const other = nodeOf<Weight>(at);
      const sum = sums[other];
      sums[other] = 0;
      if (passing(f32x4.splat(sum), v128.load32_splat(reaches.addressOf(other & mask))) !== 0)
        consider(other, sum);
    }
  }
}

export function screenAll(): void {
  for (
    let start = weighted.first & -STRIDE;
    (start = clearHopeless(start)) < graph.nodeCount;
    start += STRIDE
  ) {
    const sums = weighted.sums.addressOf(start);
    const reaches = weighted.reaches.addressOf(start & weighted.reachMask);
    let lanes =
      passing(v128.load(sums, 0), v128.load(reaches, 0)) |
      (passing(v128.load(sums, 16), v128.load(reaches, 16)) << 4) |
      (passing(v128.load(sums, 32), v128.load(reaches, 32)) << 8) |
      (passing(v128.load(sums, 48), v128.load(reaches, 48)) << 12);
    for (; lanes !== 0; lanes &= lanes - 1) consider(start + ctz(lanes), weighted.sums[start + ctz(lanes)]);
    clearStride(sums, f32x4.splat(0));
  }
  countComparisons(graph.nodeCount - weighted.first);
}

/** Returns the start of the next stride whose highest sums pass with its lowest reaches. */
function clearHopeless(start: i32): i32 {
  const zero = f32x4.splat(0);
  const mask = weighted.reachMask;
  const leastReaches = weighted.leastReaches;
  const needs = weighted.needs.addressOf(0);
  const cap = v128.load(needs, 0);
  const slope = v128.load(needs, 16);
  const floor = v128.load(needs, 32);
  for (
    let sums = weighted.sums.addressOf(start), end = graph.nodeCount;
    start < end;
    start += STRIDE, sums += 64
  ) {
    const highest = f32x4.pmax(
      f32x4.pmax(v128.load(sums, 0), v128.load(sums, 16)),
      f32x4.pmax(v128.load(sums, 32), v128.load(sums, 48)),
    );
    const reaches = v128.load(leastReaches.addressOf((start & mask) >> 2));
    if (passingWith(highest, reaches, cap, slope, floor, zero) !== 0) break;
    clearStride(sums, zero);
  }
  return start;
}

// @inline
function clearStride(sums: usize, zero: v128): void {
  v128.store(sums, zero, 0);
  v128.store(sums, zero, 16);
  v128.store(sums, zero, 32);
  v128.store(sums, zero, 48);
}

/** Under plain cosine a rough sum is the score itself. */
// @inline
function roughKeyWith(other: i32, sum: f64): f64 {
  if (formula.power === 2) return sum < 1 ? sum * sum : 1;
  const shared = sum * weighted.roots[weighted.node];
  return keyWith(
    other,
    weighted.multiplies ? shared * weighted.roots[other] : min(shared, weighted.ownSizes[weighted.node]),
  );
}

/** A bit for each of four sums that may reach the bar. */
// @inline
function passing(sums: v128, reaches: v128): i32 {
  const needs = weighted.needs.addressOf(0);
  return passingWith(
    sums,
    reaches,
    v128.load(needs, 0),
    v128.load(needs, 16),
    v128.load(needs, 32),
    f32x4.splat(0),
  );
}

// @inline
function passingWith(sums: v128, reaches: v128, cap: v128, slope: v128, floor: v128, zero: v128): i32 {
  const needed = f32x4.add(f32x4.mul(f32x4.pmin(reaches, cap), slope), floor);
  return i32x4.bitmask(f32x4.gt(sums, f32x4.pmax(needed, zero)));
}

function consider(other: i32, sum: f64): void {
  if (other === weighted.node || other < weighted.first) return;
  const highest = roughKeyWith(other, sum * weighted.spread + weighted.slack);
  if (highest < weighted.bar) return;
  if (weighted.minOverlap > 1 && shareWith(other) < weighted.minOverlap) return;
  weighted.candidates[weighted.candidateCount] = other;
  weighted.highestKeys[weighted.candidateCount++] = highest;

  const least = sum * weighted.shortfall - weighted.slack;
  if (query.topK === 0 || least <= 0) return;
  const lowest = roughKeyWith(other, least);
  if (lowest <= weighted.bar) return;
  const list = changetype<List>(probe.sorted);
  if (weighted.length < query.topK) pushHeap(list, 0, weighted.length++, lowest, other, 0);
  else replaceWorst(list, 0, weighted.length, lowest, other, 0);
  if (weighted.length === query.topK) raiseBar(keyAt(list, 0));
}

/** Under cosine it leaves the shrinkage out, which only lowers a score. */
function raiseBar(key: f64): void {
  const size = weighted.ownSizes[weighted.node];
  const slope = weighted.multiplies
    ? (formula.power === 2 ? sqrt(key) : key) * (weighted.isCapped ? 1 : size / weighted.roots[weighted.node])
    : (key * (formula.sum + formula.least)) / (formula.scale + formula.shared * key);
  const floor = weighted.multiplies ? 0 : overlapFor(formula, key, size, 0) / weighted.roots[weighted.node];
  const needs = weighted.needs.addressOf(0);
  weighted.bar = key;
  v128.store(
    needs,
    f32x4.splat(justUnder(formula.least > 0 ? size / weighted.roots[weighted.node] : Infinity)),
    0,
  );
  v128.store(needs, f32x4.splat(justUnder(slope * weighted.shortfall)), 16);
  v128.store(needs, f32x4.splat(justUnder(floor * weighted.shortfall) - <f32>weighted.slack), 32);
}
