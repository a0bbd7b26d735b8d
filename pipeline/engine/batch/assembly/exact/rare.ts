// The probe against all who share a rare dimension with it, through postings and a counter for each node.
// The work is cut into short loops without branches, so that their cache misses overlap.
import { batch, counter, graph, inverted, output, probe, query, subsets } from '../../../../wasm/layouts';
import { neighborAt } from '../../../top-k-list';
import { setAt, sizeAt } from '../common/graph';
import { firstTooLarge, overlapNeeded } from '../common/ranking';
import { countComparisons } from '../common/rows';
import { toFront } from '../simd/compaction';
import { gatherBitmaps } from './hot';
import { endOfPartners, firstPartner, offerAll, probeList, settleOffers } from './probe';
import { KEYED, listKeyed } from './subsets';

/** Candidates are weeded out a shortlist at a time, by the k-th best as it then stands. At first that rises fast. */
// Both are whole vectors, so closing one shortlist up never writes into the next.
const FIRST_STEP = 32;
export const SHORTLIST = 128;

/** So few of a probe's bitmaps stay in the cache, which the candidates' masks do not. */
const FEW_BITMAPS = 4;

export function forgetTaken(): void {
  while (batch.takenCount > 0) batch.takenBy[batch.taken[--batch.takenCount]] = 0;
}

export function probePostings(): void {
  const hotCount = probe.hotCount;
  // The probe looks seen already, so it is never its own candidate.
  probe.rareOverlaps[probe.position] = 1;
  const count = countOverlaps();
  const keyed = probe.candidates.from(count + 4);
  const keyedCount = probe.position < subsets.keyedEnd ? listKeyed(keyed, firstPartner()) : 0;
  probe.rareOverlaps[probe.position] = 0;
  if (hotCount <= FEW_BITMAPS) gatherBitmaps();
  const firstRow = output.rowCount;
  offerCandidates(keyed, keyedCount, subsets.rows);
  offerCandidates(probe.candidates, count, 1);
  settleOffers();
  countComparisons(count + keyedCount);
  if (hotCount === 0) return;
  // Whoever was turned down here is turned down again by the sweep, which sees less of its overlap.
  for (let at = 0; query.topK > 0 && at < batch.listLengths[probe.index]; at++)
    take(neighborAt(probeList(), at));
  const node = graph.nodeAt[probe.position];
  for (let row = firstRow; row < output.rowCount; row++)
    take(output.rows[3 * row] ^ output.rows[3 * row + 1] ^ node);
}

/** Keys can clash, so those from the buckets may have less than the `least` overlap. They are the sweep's. */
function offerCandidates(candidates: Ints, count: i32, least: i32): void {
  for (let start = 0, step = FIRST_STEP; start < count; start += step, step = min(2 * step, SHORTLIST)) {
    const shortlist = candidates.from(start);
    let length = min(step, count - start);
    takeOverlaps(shortlist, length);
    if (probe.hotCount > 0) {
      length = shorten(shortlist, length, probe.hotCount, least);
      addHotOverlaps(shortlist, length);
    }
    offerAll(shortlist, probe.shortlistOverlaps, shorten(shortlist, length, 0, least));
  }
}

function take(node: i32): void {
  const position = graph.positionOf[node];
  const before = batch.takenBy[position];
  batch.taken[batch.takenCount] = position;
  batch.takenCount += i32(before === 0);
  batch.takenBy[position] = before | (1 << probe.index);
}

function countOverlaps(): i32 {
  const overlaps = probe.rareOverlaps;
  const touched = probe.candidates;
  const lists = inverted.postings;
  const starts = inverted.postingStarts;
  const dimensions = setAt(probe.position);
  const first = firstPartner();
  const end = endOfPartners();
  let count = 0;
  for (let member = 0; member < probe.size; member++) {
    let at = starts[dimensions[member]];
    let stop = starts[dimensions[member] + 1];
    if (at === stop) continue;
    if (first > 0) at = lowerBound<i32>(lists, at, stop, first);
    if (end < graph.nodeCount) stop = lowerBound<i32>(lists, at, stop, end);
    for (; at < stop; at++) {
      const other = lists[at];
      const seen = overlaps[other];
      overlaps[other] = seen + 1;
      touched[count] = other;
      count += i32(seen === 0);
    }
  }
  return count;
}

function takeOverlaps(shortlist: Ints, length: i32): void {
  const overlaps = probe.rareOverlaps;
  const taking = probe.shortlistOverlaps;
  for (let at = 0; at < length; at++) {
    const other = shortlist[at];
    taking[at] = overlaps[other] & ~KEYED;
    overlaps[other] = 0;
  }
}

/**
 * Drops most candidates that fall short even with `spare` more in common. Positions order as sizes do,
 * so that needs no look at a size.
 */
function shorten(shortlist: Ints, length: i32, spare: i32, leastOfAll: i32): i32 {
  if (probe.kthKey === 0 && subsets.keyedEnd === 0) return length;
  const overlaps = probe.shortlistOverlaps;
  const first = firstPartner();
  const least =
    max(overlapNeeded(probe.kthKey, probe.size, sizeAt(min(first, graph.nodeCount - 1))), leastOfAll) - spare;
  const endWithLeast = i32x4.splat(firstTooLarge(probe.kthKey, least + spare, probe.size));
  const endWithOneMore = i32x4.splat(firstTooLarge(probe.kthKey, least + spare + 1, probe.size));
  const endWithTwoMore = i32x4.splat(firstTooLarge(probe.kthKey, least + spare + 2, probe.size));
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

function addHotOverlaps(shortlist: Ints, length: i32): void {
  if (probe.hotCount > FEW_BITMAPS) {
    addByMasks(shortlist, length);
    return;
  }
  const overlaps = probe.shortlistOverlaps;
  for (let hot = 0; hot < probe.hotCount; hot++) {
    const bitmap = changetype<Ints>(counter.bitmaps[hot]);
    for (let at = 0; at < length; at++) overlaps[at] += (bitmap[shortlist[at] >> 5] >> shortlist[at]) & 1;
  }
}

function addByMasks(shortlist: Ints, length: i32): void {
  const overlaps = probe.shortlistOverlaps;
  const words = inverted.maskWords;
  const masks = inverted.masks;
  // A loop this short keeps more cache misses in flight.
  let read: u64 = 0;
  for (let at = 0; at < length; at++) read ^= masks[shortlist[at] * words];
  output.readAhead = <i32>read;
  for (let word = 0; word < words; word += 2) {
    const low = probe.mask[word];
    const high = probe.mask[word + 1];
    if ((low | high) === 0) continue;
    const column = masks.from(word);
    for (let at = 0; at < length; at++) {
      const theirs = column.addressOf(shortlist[at] * words);
      overlaps[at] += i32(popcnt(low & load<u64>(theirs, 0)) + popcnt(high & load<u64>(theirs, 8)));
    }
  }
}
