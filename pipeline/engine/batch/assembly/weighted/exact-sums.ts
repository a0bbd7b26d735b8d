// Adds up exactly what the probe shares with each node from `weighted.first` on, through postings alone.
// A term plus its unit lies on the grid of weight-grid.ts, and its bits count the grid's steps. So one addition of
// integers keeps both the sum, in the low bits of a total, and the overlap, in the high ones.
import { rankKey } from '../../../../similarity/formula';
import { formula, graph, output, probe, query, weighted } from '../../../../wasm/layouts';
import { overlapOf } from '../common/overlap';
import { countComparisons } from '../common/rows';
import { listed } from '../simd/compaction';
import { barOfBest, justUnder, listAtLeast } from '../simd/selection';
import { keyWith, offer } from './offers';
import { endOfPostings, firstPosting, nodeOf, bytesOf, postingAt, weightOf } from './postings';

const SUM_BITS = 53;
/** An overlap wraps around at this. */
const WRAP = 1 << (64 - SUM_BITS);
/** The starts of so many lists are brought into the cache together. */
const READ_AHEAD = 32;

export function probeExactly(): void {
  const count = weighted.postingBytes === bytesOf<f64>() ? addAll<f64>() : addAll<f32>();
  countComparisons(count);
  weighted.totals[weighted.node] = 0;
  takeTotals(count);
  // The rough keys are rounded, and not yet capped at 1.
  const bar = max<f64>(
    query.leastKey,
    min<f64>(barOfBest(probe.roughKeys, count, query.topK, probe.places), 1),
  );
  const places = probe.places;
  const kept = listAtLeast(probe.roughKeys, count, justUnder(0.99999 * bar), places);
  let read: f64 = 0;
  for (let at = 0; at < kept; at++)
    read +=
      weighted.units[weighted.candidates[places[at]]] +
      weighted.partnerSizes[weighted.candidates[places[at]]];
  output.readAhead = <i32>reinterpret<i64>(read);
  for (let at = 0; at < kept; at++) {
    const other = weighted.candidates[places[at]];
    const total = weighted.candidateTotals[places[at]];
    const shared = sharedIn(total, other);
    if (shared === 0) continue;
    const overlap = overlapIn(total, other);
    if (overlap >= weighted.minOverlap) offer(other, keyWith(other, shared), overlap);
  }
}

/** Returns how many candidates there are. */
function addAll<Weight>(): i32 {
  const end = graph.bounds[weighted.node + 1];
  let count = 0;
  for (let first = graph.bounds[weighted.node]; first < end; first += READ_AHEAD) {
    const last = min(first + READ_AHEAD, end);
    readAhead<Weight>(first, last);
    count = weighted.multiplies
      ? addPostings<f64, Weight>(first, last, count)
      : addPostings<i32, Weight>(first, last, count);
  }
  return count;
}

function readAhead<Weight>(first: i32, last: i32): void {
  const members = graph.members;
  const starts = weighted.postingStarts;
  let read = 0;
  for (; first < last; first++) {
    const head = postingAt<Weight>(starts[members[first]]);
    read ^= load<i32>(head, 0) ^ load<i32>(head, 64) ^ load<i32>(head, 128);
  }
  output.readAhead = read;
}

/**
 * Lists the nodes that it meets for the first time as candidates from `count` on, and returns their number.
 * A float `Kind` stands for products. Four totals are read before any is written.
 */
function addPostings<Kind, Weight>(member: i32, end: i32, count: i32): i32 {
  const totals = weighted.totals;
  const met = weighted.candidates;
  const unit = isFloat<Kind>() ? 1.0 : weighted.units[weighted.node];
  const oneMore = ((<u64>1) << SUM_BITS) - reinterpret<u64>(unit);
  for (; member < end; member++) {
    const own = weighted.weights[member];
    const stop = endOfPostings<Weight>(graph.members[member]);
    let at = firstPosting<Weight>(graph.members[member], weighted.first);
    for (; at + 4 * bytesOf<Weight>() <= stop; at += 4 * bytesOf<Weight>()) {
      const a = nodeOf<Weight>(at, 0);
      const b = nodeOf<Weight>(at, 1);
      const c = nodeOf<Weight>(at, 2);
      const d = nodeOf<Weight>(at, 3);
      const ofA = totals[a];
      const ofB = totals[b];
      const ofC = totals[c];
      const ofD = totals[d];
      totals[a] = ofA + oneMore + termBits<Kind>(own, weightOf<Weight>(at, 0), unit);
      totals[b] = ofB + oneMore + termBits<Kind>(own, weightOf<Weight>(at, 1), unit);
      totals[c] = ofC + oneMore + termBits<Kind>(own, weightOf<Weight>(at, 2), unit);
      totals[d] = ofD + oneMore + termBits<Kind>(own, weightOf<Weight>(at, 3), unit);
      count = listed(met, listed(met, listed(met, listed(met, count, a, ofA), b, ofB), c, ofC), d, ofD);
    }
    for (; at < stop; at += bytesOf<Weight>()) {
      const other = nodeOf<Weight>(at);
      const total = totals[other];
      totals[other] = total + oneMore + termBits<Kind>(own, weightOf<Weight>(at), unit);
      count = listed(met, count, other, total);
    }
  }
  return count;
}

// @inline
function termBits<Kind>(own: f64, other: f64, unit: f64): u64 {
  if (isFloat<Kind>()) return reinterpret<u64>(own * other + unit);
  return reinterpret<u64>(f64x2.extract_lane(f64x2.pmin(f64x2.splat(own), f64x2.splat(other)), 0) + unit);
}

/** Moves the candidates' totals to their side, with rough keys. */
function takeTotals(count: i32): void {
  const totals = weighted.totals;
  const candidates = weighted.candidates;
  const taken = weighted.candidateTotals;
  const keys = probe.roughKeys;
  const size = weighted.ownSizes[weighted.node];
  const stretches = weighted.stretches;
  const own = <f32>(stretches[weighted.node] * f64.EPSILON);
  // A total that has wrapped around to 0 lists its node again. Only the first listing may get the total.
  for (let at = 0; at < count; at++) {
    const other = candidates[at];
    const total = totals[other];
    const score = <f32>stepsIn(total) * own * stretches[other];
    totals[other] = 0;
    taken[at] = total;
    keys[at] = score * score;
  }
  // Those are the keys of plain cosine, which take no division and a quarter of the memory.
  for (let at = 0; formula.power !== 2 && at < count; at++)
    keys[at] = <f32>(
      rankKey(formula, sharedIn(taken[at], candidates[at]), size, weighted.partnerSizes[candidates[at]])
    );
  for (let at = 0; weighted.minOverlap > 1 && at < count; at++)
    if (overlapIn(taken[at], candidates[at]) < weighted.minOverlap) keys[at] = 0;
}

// @inline
function stepsIn(total: u64): i64 {
  return total & (((<u64>1) << SUM_BITS) - 1);
}

// @inline
function sharedIn(total: u64, other: i32): f64 {
  const sum = <f64>stepsIn(total) * f64.EPSILON * weighted.units[weighted.node];
  return weighted.multiplies ? sum * weighted.units[other] : sum;
}

function overlapIn(total: u64, other: i32): i32 {
  const own = graph.bounds.from(weighted.node);
  if (own[1] - own[0] < WRAP) return <i32>(total >> SUM_BITS);
  const theirs = graph.bounds.from(other);
  if (theirs[1] - theirs[0] < WRAP) return <i32>(total >> SUM_BITS);
  return overlapOf(
    graph.members.from(own[0]),
    own[1] - own[0],
    graph.members.from(theirs[0]),
    theirs[1] - theirs[0],
  );
}
