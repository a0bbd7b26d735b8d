// Adds up roughly what the probe shares with each node from `weighted.first` on.
// The loops are compiled for each kind of term: a float type stands for products, and another for the lesser weight.
import { graph, weighted } from '../../../../wasm/layouts';
import {
  endOfPostings,
  firstPosting,
  fourRoughWeights,
  isHot,
  nodeOf,
  bytesOf,
  roughScaleOf,
  roughWeightAt,
  roughWeightOf,
  STRIDE,
} from './postings';

/** Returns whether it has used columns. */
export function addRoughly<Kind, Weight>(): bool {
  const scale = roughScaleOf(weighted.node);
  const hot = weighted.hotMembers;
  let hotCount = 0;
  for (let member = graph.bounds[weighted.node]; member < graph.bounds[weighted.node + 1]; member++) {
    if (isHot(graph.members[member])) hot[hotCount++] = member;
    else addPostings<Kind, Weight>(graph.members[member], roughWeightAt(member, scale));
  }
  for (let at = 0; at < hotCount; at += 4) addColumns<Kind>(hot.from(at), hotCount - at, scale);
  return hotCount > 0;
}

/** Four sums are read before any is written. */
// @inline
function addPostings<Kind, Weight>(dimension: i32, weight: f32): void {
  const sums = weighted.sums;
  const own = f32x4.splat(weight);
  const end = endOfPostings<Weight>(dimension);
  let at = firstPosting<Weight>(dimension, weighted.first);
  for (; at + 4 * bytesOf<Weight>() <= end; at += 4 * bytesOf<Weight>()) {
    const a = sums.addressOf(nodeOf<Weight>(at, 0));
    const b = sums.addressOf(nodeOf<Weight>(at, 1));
    const c = sums.addressOf(nodeOf<Weight>(at, 2));
    const d = sums.addressOf(nodeOf<Weight>(at, 3));
    const four = terms<Kind>(own, fourRoughWeights<Weight>(at));
    const sumA = load<f32>(a) + f32x4.extract_lane(four, 0);
    const sumB = load<f32>(b) + f32x4.extract_lane(four, 1);
    const sumC = load<f32>(c) + f32x4.extract_lane(four, 2);
    const sumD = load<f32>(d) + f32x4.extract_lane(four, 3);
    store<f32>(a, sumA);
    store<f32>(b, sumB);
    store<f32>(c, sumC);
    store<f32>(d, sumD);
  }
  for (; at < end; at += bytesOf<Weight>())
    sums[nodeOf<Weight>(at)] += term<Kind>(own, roughWeightOf<Weight>(at));
}

/** Four at once. Those past `count` have the weight 0. */
function addColumns<Kind>(members: Ints, count: i32, scale: f64): void {
  const a = columnOf(members[0]);
  const b = count > 1 ? columnOf(members[1]) : a;
  const c = count > 2 ? columnOf(members[2]) : a;
  const d = count > 3 ? columnOf(members[3]) : a;
  const ownA = f32x4.splat(roughWeightAt(members[0], scale));
  const ownB = f32x4.splat(count > 1 ? roughWeightAt(members[1], scale) : 0);
  const ownC = f32x4.splat(count > 2 ? roughWeightAt(members[2], scale) : 0);
  const ownD = f32x4.splat(count > 3 ? roughWeightAt(members[3], scale) : 0);
  // Not a constant, which the engine would make anew in each turn of the loop.
  const upper = i32x4.splat(min(count, 1) * -0x10000);
  let sums = weighted.sums.addressOf(weighted.first & -STRIDE);
  const end = <usize>(2 * graph.nodeCount);
  for (let at = <usize>(2 * (weighted.first & -STRIDE)); at < end; at += 16, sums += 32) {
    const ofA = v128.load(a + at);
    const ofB = v128.load(b + at);
    const ofC = v128.load(c + at);
    const ofD = v128.load(d + at);
    const low = f32x4.add(
      f32x4.add(terms<Kind>(ownA, i32x4.shl(ofA, 16)), terms<Kind>(ownB, i32x4.shl(ofB, 16))),
      f32x4.add(terms<Kind>(ownC, i32x4.shl(ofC, 16)), terms<Kind>(ownD, i32x4.shl(ofD, 16))),
    );
    const high = f32x4.add(
      f32x4.add(terms<Kind>(ownA, v128.and(ofA, upper)), terms<Kind>(ownB, v128.and(ofB, upper))),
      f32x4.add(terms<Kind>(ownC, v128.and(ofC, upper)), terms<Kind>(ownD, v128.and(ofD, upper))),
    );
    const lowSums = f32x4.add(v128.load(sums, 0), low);
    const highSums = f32x4.add(v128.load(sums, 16), high);
    v128.store(sums, lowSums, 0);
    v128.store(sums, highSums, 16);
  }
}

function columnOf(member: i32): usize {
  return weighted.columns[graph.members[member]];
}

// @inline
function terms<Kind>(own: v128, others: v128): v128 {
  return isFloat<Kind>() ? f32x4.mul(own, others) : f32x4.pmin(own, others);
}

// @inline
function term<Kind>(own: v128, other: f32): f32 {
  if (isFloat<Kind>()) return f32x4.extract_lane(own, 0) * other;
  return f32x4.extract_lane(f32x4.pmin(own, f32x4.splat(other)), 0);
}
