// The probe against all who share a rare dimension with it, through postings and a counter for each node.
// The work is cut into short loops without branches, so that their cache misses overlap.
import { Ints, lowerBound, unbound } from '../../../wasm/assembly/arrays';
import { floor } from './best-list';
import { toFront } from './compaction';
import { firstAbove, members, nodeAt, nodeCount, offsets, sizeAt } from './graph';
import { firstPartner, masks, maskWords, offer, probe, probeMask, probeSize } from './probe';
import { countComparisons } from './rows';
import { largestPartner, overlapNeeded } from './strength';

/** Candidates are weeded out a shortlist at a time, by the floor as it then stands. At first that rises fast. */
// Both are whole vectors, so closing one shortlist up never writes into the next.
const FIRST_STEP = 16;
const SHORTLIST = 128;

/** Dimension → where its postings start. Hot dimensions, and those of one node, have none. */
export let postingStarts = unbound<Ints>();
/** Positions, ascending within a dimension. */
export let postings = unbound<Ints>();

/** Position → rare dimensions shared with the probe. All zero between probes. */
export let rareOverlaps = unbound<Ints>();
/** With four spare entries, for the last vector and for what is read ahead and thrown away. */
export let candidates = unbound<Ints>();
export let shortlistOverlaps = unbound<Ints>();

/** Position → bit `index % 32` for each probe of the batch that has taken it here. All zero between batches. */
export let takenBy = unbound<Ints>();
export let taken = unbound<Ints>();
let takenCount = 0;

export function forgetTaken(): void {
  while (takenCount > 0) takenBy[taken[--takenCount]] = 0;
}

export function probePostings(index: i32): void {
  let hotCount = 0;
  for (let word = 0; word < maskWords; word++) hotCount += <i32>popcnt(probeMask[word]);
  const count = countOverlaps();
  for (let start = 0, step = FIRST_STEP; start < count; start += step, step = min(2 * step, SHORTLIST)) {
    const shortlist = candidates.from(start);
    let length = min(step, count - start);
    takeOverlaps(shortlist, length);
    if (hotCount > 0) {
      length = shorten(shortlist, length, hotCount);
      addHotOverlaps(shortlist, length);
    }
    length = shorten(shortlist, length, 0);
    readAheadOffers(shortlist, length);
    for (let at = 0; at < length; at++) {
      const other = shortlist[at];
      if (!offer(other, shortlistOverlaps[at]) || hotCount === 0) continue;
      if (takenBy[other] === 0) taken[takenCount++] = other;
      takenBy[other] |= 1 << index;
    }
  }
  countComparisons(count);
}

function countOverlaps(): i32 {
  const overlaps = rareOverlaps;
  const touched = candidates;
  const lists = postings;
  const starts = postingStarts;
  const dimensions = members.from(offsets[probe]);
  const first = firstPartner();
  const end = firstAbove(largestPartner(floor, probeSize, probeSize));
  // WebAssembly has no prefetch, so the head of each list is read ahead and thrown away.
  let heads = 0;
  for (let at = 0, size = probeSize; at < size; at++) heads |= lists[starts[dimensions[at]]];
  touched[0] = heads;

  // The probe looks seen already, so it is never its own candidate.
  overlaps[probe] = 1;
  let count = 0;
  for (let member = 0; member < probeSize; member++) {
    let at = starts[dimensions[member]];
    let stop = starts[dimensions[member] + 1];
    if (at === stop) continue;
    if (first > 0) at = lowerBound<i32>(lists, at, stop, first);
    if (end < nodeCount) stop = lowerBound<i32>(lists, at, stop, end);
    for (; at < stop; at++) {
      const other = lists[at];
      const seen = overlaps[other];
      overlaps[other] = seen + 1;
      touched[count] = other;
      count += i32(seen === 0);
    }
  }
  overlaps[probe] = 0;
  return count;
}

function takeOverlaps(shortlist: Ints, length: i32): void {
  const overlaps = rareOverlaps;
  const taking = shortlistOverlaps;
  for (let at = 0; at < length; at++) {
    const other = shortlist[at];
    taking[at] = overlaps[other];
    overlaps[other] = 0;
  }
}

/**
 * Drops most candidates that fall short even with `spare` more in common. Positions order as sizes do,
 * so that needs no look at a size.
 */
function shorten(shortlist: Ints, length: i32, spare: i32): i32 {
  if (floor === 0) return length;
  const overlaps = shortlistOverlaps;
  const first = firstPartner();
  const least = max(overlapNeeded(floor, probeSize, sizeAt(min(first, nodeCount - 1))) - spare, 1);
  const endWithLeast = i32x4.splat(firstAbove(largestPartner(floor, least + spare, probeSize)));
  const endWithOneMore = i32x4.splat(firstAbove(largestPartner(floor, least + spare + 1, probeSize)));
  const endWithTwoMore = i32x4.splat(firstAbove(largestPartner(floor, least + spare + 2, probeSize)));
  let kept = 0;
  for (let at = 0; at < length; at += 4) {
    const others = v128.load(shortlist.addressOf(at));
    const shared = v128.load(overlaps.addressOf(at));
    // A comparison that holds gives -1.
    let needed = i32x4.sub(i32x4.splat(least), i32x4.ge_s(others, endWithLeast));
    needed = i32x4.sub(needed, i32x4.ge_s(others, endWithOneMore));
    needed = i32x4.sub(needed, i32x4.ge_s(others, endWithTwoMore));
    const fit = v128.and(i32x4.ge_s(shared, needed), i32x4.ge_s(others, i32x4.splat(first)));
    const keeps = i32x4.bitmask(fit) & ((1 << min(length - at, 4)) - 1);
    const order = inline.always(toFront(keeps));
    v128.store(shortlist.addressOf(kept), i8x16.swizzle(others, order));
    v128.store(overlaps.addressOf(kept), i8x16.swizzle(shared, order));
    kept += popcnt(keeps);
  }
  return kept;
}

/** An offer branches on what it reads, so its cache misses would come one by one. */
function readAheadOffers(shortlist: Ints, length: i32): void {
  let read = 0;
  for (let at = 0; at < length; at++) {
    const other = shortlist[at];
    read ^= offsets[other] ^ nodeAt[other] ^ takenBy[other];
  }
  candidates[nodeCount] = read;
}

function addHotOverlaps(shortlist: Ints, length: i32): void {
  const overlaps = shortlistOverlaps;
  const words = maskWords;
  for (let word = 0; word < words; word += 2) {
    const low = probeMask[word];
    const high = probeMask[word + 1];
    if ((low | high) === 0) continue;
    const column = masks.from(word);
    for (let at = 0; at < length; at++) {
      const theirs = column.addressOf(shortlist[at] * words);
      overlaps[at] += i32(popcnt(low & load<u64>(theirs, 0)) + popcnt(high & load<u64>(theirs, 8)));
    }
  }
}
