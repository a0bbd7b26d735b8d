// The probe of a weighted set. It adds up what it shares with every node through postings that carry weights, and
// scores those whose sums pass a bound.
import { overlapFor, rankKey, settledKey } from '../../../../similarity/formula';
import { formula, graph, output, query, weighted } from '../../../../wasm/layouts';
import { beats, keyAt, neighborAt, pushHeap, replaceWorst, sortHeap } from '../../../top-k-list';
import { overlapOf } from '../common/overlap';
import { List } from '../common/ranking';
import { addRow, countComparisons, sliceIsFull } from '../common/rows';

const TARGET = 2;
/** A scan of all nodes beats a list of those that were met, once there is a posting for every few. */
const NODES_PER_POSTING = 4;
const HAIR_LESS = 0.999999999;

/** `postingStarts` has two cells more than there are dimensions. */
export function invertWeighted(): void {
  const starts = weighted.postingStarts;
  const offsets = weighted.offsets;
  for (let pass = 0; pass < 2; pass++) {
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.roles.addressOf(0) !== 0 && (graph.roles[node] & TARGET) === 0) continue;
      for (let at = offsets[node]; at < offsets[node + 1]; at++) {
        const place = starts[graph.members[at] + 2 - pass]++;
        if (pass === 0) continue;
        weighted.postings[place] = node;
        weighted.postingWeights[place] = weighted.weights[at];
      }
    }
    for (let at = 2; pass === 0 && at < weighted.dimensionCount + 2; at++) starts[at] += starts[at - 1];
  }
}

export function probeWeighted(next: i32, end: i32): i32 {
  for (; next < end && !sliceIsFull(); next++) {
    const node = (weighted.node = weighted.chosen[next]);
    const first = weighted.bothWays ? 0 : node + 1;
    let postings: i64 = 0;
    let heads = 0;
    for (let at = weighted.offsets[node]; at < weighted.offsets[node + 1]; at++) {
      const starts = weighted.postingStarts.from(graph.members[at]);
      postings += starts[1] - starts[0];
      heads |= weighted.postings[starts[0]] | load<i32>(weighted.postingWeights.addressOf(starts[0]));
    }
    output.readAhead = heads;
    weighted.length = 0;
    raiseBound(query.leastKey);
    if (NODES_PER_POSTING * postings < graph.nodeCount) offerTouched(addSparsely(first));
    else {
      if (weighted.multiplies) addDensely<f64>(first);
      else addDensely<i32>(first);
      offerAll(first);
    }
    const list = changetype<List>(weighted.list);
    sortHeap(list, 0, weighted.length);
    for (let at = 0; at < weighted.length; at++) addKeyedRow(neighborAt(list, at), keyAt(list, at));
  }
  return next;
}

/** As `termOf` in weights.ts. */
// @inline
function termOf(multiplies: bool, weight: f64, other: f64, unit: f64): f64 {
  return multiplies ? weight * other + 1 - 1 : (weight < other ? weight : other) + unit - unit;
}

// @inline
function firstPosting(dimension: i32, first: i32): i32 {
  const starts = weighted.postingStarts.from(dimension);
  return first === 0 ? starts[0] : lowerBound<i32>(weighted.postings, starts[0], starts[1], first);
}

/** It is compiled for each kind of term, which a float type or another stands for. Four sums are read before any is written. */
function addDensely<Kind>(first: i32): void {
  const sums = weighted.sums;
  const unit = weighted.units[weighted.node];
  const nodes = weighted.postings;
  const weights = weighted.postingWeights;
  for (let member = weighted.offsets[weighted.node]; member < weighted.offsets[weighted.node + 1]; member++) {
    const weight = weighted.weights[member];
    const own = f64x2.splat(weight);
    const grid = f64x2.splat(isFloat<Kind>() ? 1 : unit);
    const end = weighted.postingStarts[graph.members[member] + 1];
    let at = firstPosting(graph.members[member], first);
    for (; at + 4 <= end; at += 4) {
      const a = sums.addressOf(load<i32>(nodes.addressOf(at), 0));
      const b = sums.addressOf(load<i32>(nodes.addressOf(at), 4));
      const c = sums.addressOf(load<i32>(nodes.addressOf(at), 8));
      const d = sums.addressOf(load<i32>(nodes.addressOf(at), 12));
      const low = f64x2.add(twoSums(a, b), twoTerms<Kind>(own, v128.load(weights.addressOf(at), 0), grid));
      const high = f64x2.add(twoSums(c, d), twoTerms<Kind>(own, v128.load(weights.addressOf(at), 16), grid));
      v128.store64_lane(a, low, 0);
      v128.store64_lane(b, low, 1);
      v128.store64_lane(c, high, 0);
      v128.store64_lane(d, high, 1);
    }
    for (; at < end; at++) sums[nodes[at]] += termOf(isFloat<Kind>(), weight, weights[at], unit);
  }
}

// @inline
function twoSums(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

// @inline
function twoTerms<Kind>(own: v128, others: v128, grid: v128): v128 {
  return f64x2.sub(f64x2.add(isFloat<Kind>() ? f64x2.mul(own, others) : f64x2.pmin(own, others), grid), grid);
}

/** Returns how many nodes it has listed in `touched`. */
function addSparsely(first: i32): i32 {
  const sums = weighted.sums;
  const touched = weighted.touched;
  const unit = weighted.units[weighted.node];
  const multiplies = weighted.multiplies;
  let count = 0;
  for (let member = weighted.offsets[weighted.node]; member < weighted.offsets[weighted.node + 1]; member++) {
    const weight = weighted.weights[member];
    const end = weighted.postingStarts[graph.members[member] + 1];
    for (let at = firstPosting(graph.members[member], first); at < end; at++) {
      const other = (touched[count++] = weighted.postings[at]);
      sums[other] += termOf(multiplies, weight, weighted.postingWeights[at], unit);
    }
  }
  return count;
}

/** A node that is listed again has no sum left. */
function offerTouched(count: i32): void {
  for (let at = 0; at < count; at++) take(weighted.touched[at]);
  countComparisons(count);
}

function offerAll(first: i32): void {
  const zero = f64x2.splat(0);
  for (let other = first & -4; other < graph.nodeCount; other += 4) {
    const sums = weighted.sums.addressOf(other);
    const reaches = weighted.reaches.addressOf(other);
    if (
      v128.any_true(
        v128.or(
          passes(v128.load(sums, 0), v128.load(reaches, 0)),
          passes(v128.load(sums, 16), v128.load(reaches, 16)),
        ),
      )
    ) {
      for (let lane = 0; lane < 4; lane++) take(other + lane);
    } else {
      v128.store(sums, zero, 0);
      v128.store(sums, zero, 16);
    }
  }
  countComparisons(graph.nodeCount - first);
}

// @inline
function passes(sums: v128, reaches: v128): v128 {
  const reach = f64x2.pmin(reaches, f64x2.splat(weighted.cap));
  return f64x2.gt(
    sums,
    f64x2.add(f64x2.mul(reach, f64x2.splat(weighted.slope)), f64x2.splat(weighted.floor)),
  );
}

// @inline
function take(other: i32): void {
  const sum = weighted.sums[other];
  weighted.sums[other] = 0;
  const reach = weighted.reaches[other];
  if (sum > weighted.slope * (reach < weighted.cap ? reach : weighted.cap) + weighted.floor)
    offer(other, sum);
}

function offer(other: i32, sum: f64): void {
  const node = weighted.node;
  const shared = weighted.multiplies ? sum * weighted.units[node] * weighted.units[other] : sum;
  let key = rankKey(formula, shared, weighted.ownSizes[node], weighted.partnerSizes[other]);
  if (weighted.isCapped) key = settledKey(formula, min(key, 1));
  const list = changetype<List>(weighted.list);
  const isFull = query.topK > 0 && weighted.length === query.topK;
  if (other === node || key < query.leastKey || (isFull && !beats(list, key, other, 0))) return;
  if (weighted.minOverlap > 1 && overlapWith(other) < weighted.minOverlap) return;
  if (query.topK === 0) addKeyedRow(other, key);
  else if (isFull) replaceWorst(list, 0, weighted.length, key, other, 0);
  else pushHeap(list, 0, weighted.length++, key, other, 0);
  if (query.topK > 0 && weighted.length === query.topK) raiseBound(keyAt(list, 0));
}

/** Under cosine it leaves the shrinkage out, which only lowers a score. */
function raiseBound(key: f64): void {
  const node = weighted.node;
  const size = weighted.ownSizes[node];
  weighted.cap = formula.least > 0 ? size : Infinity;
  if (weighted.multiplies)
    weighted.slope = HAIR_LESS * (formula.power === 2 ? sqrt(key) : key) * weighted.ownReaches[node];
  else {
    weighted.slope =
      (HAIR_LESS * key * (formula.sum + formula.least)) / (formula.scale + formula.shared * key);
    weighted.floor = HAIR_LESS * overlapFor(formula, key, size, 0);
  }
}

function overlapWith(other: i32): i32 {
  const own = weighted.offsets.from(weighted.node);
  const theirs = weighted.offsets.from(other);
  return overlapOf(
    graph.members.from(own[0]),
    own[1] - own[0],
    graph.members.from(theirs[0]),
    theirs[1] - theirs[0],
  );
}

function addKeyedRow(other: i32, key: f64): void {
  output.keys[output.rowCount] = key;
  addRow(weighted.node, other, overlapWith(other));
}
