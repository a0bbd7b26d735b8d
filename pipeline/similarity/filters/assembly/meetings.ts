// Runs the filter on sampled pairs alone, to find the first iteration in which each shares a repetition.
import { Ints, Longs, unbound } from '../../../wasm/assembly/arrays';
import { listRepetitions, startIteration } from './filter';

/** Set → where its hashes start. The sampled nodes are the first sets. */
export let trialOffsets = unbound<Ints>();
export let trialHashes = unbound<Ints>();
/** Sampled node → where its pairs start. */
export let pairStarts = unbound<Ints>();
/** Pair → its other set. */
export let partners = unbound<Ints>();
/** Pair → how many iterations it takes to meet, or 0 while it has not. */
export let meetings = unbound<Ints>();
/** Sampled node → how many more of its pairs have to meet. */
export let stillWanted = unbound<Ints>();
export let trialFirst: i32;
export let trialEnd: i32;

export let listed = unbound<Longs>();
export let listedRoom: i32;
/** A hash table of the sampled node's repetitions, each plus one. Four times `listedRoom` long. */
export let held = unbound<Longs>();
let heldMask = 0;

export function meetPartners(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    for (let iteration = trialFirst; iteration < trialEnd && stillWanted[next] > 0; iteration++) {
      meetIn(iteration, next);
    }
  }
  return end;
}

function meetIn(iteration: i32, node: i32): void {
  startIteration(iteration);
  const count = list(node);
  if (count === 0) return;
  heldMask = (1 << (33 - clz(count))) - 1;
  for (let slot = 0; slot <= heldMask; slot++) held[slot] = 0;
  for (let at = 0; at < count; at++) held[slotOf(listed[at])] = listed[at] + 1;
  for (let pair = pairStarts[node]; pair < pairStarts[node + 1]; pair++) {
    if (meetings[pair] > 0 || !sharesRepetition(partners[pair])) continue;
    meetings[pair] = iteration + 1;
    stillWanted[node] -= 1;
  }
}

function sharesRepetition(set: i32): bool {
  for (let at = list(set) - 1; at >= 0; at--) if (held[slotOf(listed[at])] !== 0) return true;
  return false;
}

/** A set with more repetitions than there is room for counts as having none, which can only understate recall. */
function list(set: i32): i32 {
  const start = trialOffsets[set];
  const count = listRepetitions(trialHashes.from(start), trialOffsets[set + 1] - start, listed, listedRoom);
  return count > <f64>listedRoom ? 0 : <i32>count;
}

function slotOf(repetition: u64): i32 {
  let slot = (<i32>((repetition * 0x9e3779b97f4a7c15) >> 37)) & heldMask;
  while (held[slot] !== 0 && held[slot] !== repetition + 1) slot = (slot + 1) & heldMask;
  return slot;
}
