// The buckets of the subsets form (similarity/filters/subsets.ts), as a hash table that probes look their keys up in.
// A key's high bits pick a slot. Its low bits stand in the entry, above the position.
import { graph, inverted, output, probe, subsets } from '../../../../wasm/layouts';
import { sizeAt } from '../common/graph';
import { overlapNeeded } from '../common/ranking';
import { countComparisons } from '../common/rows';
import { toFront } from '../simd/compaction';
import { firstPartner, offerAll, settleOffers } from './probe';
import { SHORTLIST, weed } from './shortlist';

/** Entry h becomes the first position with h hot dimensions, or with more for the last. */
export function findFirstWithHot(firsts: Ints, last: i32): void {
  for (let position = graph.nodeCount - 1; position >= 0; position--) {
    const mask = inverted.masks.from(position * inverted.maskWords);
    let hot = 0;
    for (let word = 0; word < inverted.maskWords; word++) hot += <i32>popcnt(mask[word]);
    firsts[min(hot, last)] = position;
  }
}

export function countKeys(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    for (let at = 0, count = listKeys(next); at < count; at++) atomic.add<i32>(slotOf(subsets.keys[at]), 1);
  }
  return end;
}

/** Turns each slot's count into its end, and returns the number of entries. */
export function layOutKeys(): f64 {
  let entries: i64 = 0;
  for (let slot = 0, last = 1 << subsets.slotBits; slot <= last; slot++)
    subsets.starts[slot] = <i32>(entries += subsets.starts[slot]);
  return <f64>entries;
}

/** Fills each slot from its end, which leaves its start. */
export function fillKeys(next: i32, end: i32): i32 {
  const keys = subsets.keys;
  const places = subsets.places;
  for (; next < end; next++) {
    const count = listKeys(next);
    for (let at = 0; at < count; at++) places[at] = atomic.sub<i32>(slotOf(keys[at]), 1) - 1;
    for (let at = 0; at < count; at++)
      subsets.entries[places[at]] = (keys[at] << subsets.positionBits) | next;
  }
  return end;
}

/** Offers those who share a bucket with the probe and have no count yet. `offered` is room to list them. */
export function probeBuckets<Count>(counts: Column<Count>, offered: Ints): void {
  const count = listKeys(probe.position);
  const keys = subsets.keys;
  const entries = subsets.entries;
  const shortlist = subsets.places;
  const first = firstPartner();
  const range = i32x4.splat(max(subsets.keyedEnd - first, 0));
  let read = 0;
  for (let at = 0; at < count; at++)
    read ^= entries[load<i32>(slotOf(keys[at]))] ^ entries[load<i32>(slotOf(keys[at]), 4)];
  output.readAhead = read;
  let length = 0;
  let marked = 0;
  for (let at = 0; at < count; at++) {
    const slot = slotOf(keys[at]);
    const lowest = i32x4.splat((keys[at] << subsets.positionBits) + first);
    for (let entry = load<i32>(slot), stop = load<i32>(slot, 4); entry < stop; entry += 4) {
      const past = i32x4.sub(v128.load(entries.addressOf(entry)), lowest);
      const keeps = i32x4.bitmask(i32x4.lt_u(past, range)) & ((1 << min(stop - entry, 4)) - 1);
      v128.store(
        shortlist.addressOf(length),
        i8x16.swizzle(i32x4.add(past, i32x4.splat(first)), inline.always(toFront(keeps))),
      );
      length += popcnt(keeps);
      if (length <= SHORTLIST - 4) continue;
      marked += offerNew<Count>(shortlist, length, counts, offered.from(marked));
      length = 0;
    }
  }
  marked += offerNew<Count>(shortlist, length, counts, offered.from(marked));
  for (let at = 0; at < marked; at++) counts[offered[at]] = 0;
}

/** Keys can clash, so a candidate may share less than a subset. It is then the sweep's. */
function offerNew<Count>(shortlist: Ints, length: i32, counts: Column<Count>, offered: Ints): i32 {
  const overlaps = probe.shortlistOverlaps;
  countComparisons(length);
  overlaps.clear(length);
  length = weed(shortlist, length, subsets.rows);
  // Those that share more than a subset go first. They mostly fill the list, and the others then need no look.
  let closer = 0;
  for (let at = 0; at < length; at++) {
    const other = shortlist[at];
    const overlap = overlaps[at];
    shortlist[at] = shortlist[closer];
    shortlist[closer] = other;
    overlaps[at] = overlaps[closer];
    overlaps[closer] = overlap;
    closer += i32(overlap > subsets.rows);
  }
  const marked = offerUnseen<Count>(shortlist, overlaps, closer, counts, offered);
  settleOffers();
  if (closer === length || overlapNeeded(probe.kthKey, probe.size, sizeAt(firstPartner())) > subsets.rows)
    return marked;
  const rest = length - closer;
  return (
    marked +
    offerUnseen<Count>(shortlist.from(closer), overlaps.from(closer), rest, counts, offered.from(marked))
  );
}

function offerUnseen<Count>(
  others: Ints,
  overlaps: Ints,
  length: i32,
  counts: Column<Count>,
  offered: Ints,
): i32 {
  let kept = 0;
  for (let at = 0; at < length; at++) {
    const other = others[at];
    const seen = counts[other];
    counts[other] = max(seen, 1);
    offered[kept] = other;
    overlaps[kept] = overlaps[at];
    kept += i32(seen === 0);
  }
  offerAll(offered, overlaps, kept);
  return kept;
}

// @inline
function slotOf(key: i32): usize {
  return subsets.starts.addressOf(key >>> (32 - subsets.slotBits));
}

/** Fills `subsets.keys`, and reads their slots ahead so that the cache misses overlap. */
function listKeys(position: i32): i32 {
  const mask = inverted.masks.from(position * inverted.maskWords);
  const words = subsets.ownWords;
  let size = 0;
  for (let word = 0; word < inverted.maskWords; word++) {
    for (let bits = mask[word]; bits !== 0; bits &= bits - 1)
      words[size++] = subsets.words[64 * word + <i32>ctz(bits)];
  }
  if (size < subsets.rows) return 0;
  // The XORs of all subsets of one size, ordered by their last dimension. Those before a dimension are then a prefix.
  let sums = subsets.sums;
  let longer = subsets.spareSums;
  const before = subsets.keys;
  const spare = size - subsets.rows;
  let length = 1;
  sums[0] = 0;
  for (let skipped = 0; skipped <= spare; skipped++) before[skipped] = 1;
  for (let taken = 0; taken < subsets.rows; taken++) {
    length = 0;
    for (let skipped = 0; skipped <= spare; skipped++) {
      const word = i64x2.splat(words[taken + skipped]);
      const prefix = before[skipped];
      for (let at = 0; at < prefix; at += 2)
        v128.store(longer.addressOf(length + at), v128.xor(v128.load(sums.addressOf(at)), word));
      before[skipped] = length += prefix;
    }
    const shorter = sums;
    sums = longer;
    longer = shorter;
  }
  const keys = subsets.keys;
  const testMask = subsets.testMask;
  const keyMask = subsets.keyMask;
  const iterations = subsets.iterations;
  let count = 0;
  for (let at = 0; at < length; at++) {
    const sum = sums[at];
    keys[count] = (<i32>(sum >> 32)) & keyMask;
    count += i32(((<i32>sum) & testMask) < iterations);
  }
  let read = 0;
  for (let at = 0; at < count; at++) read ^= load<i32>(slotOf(keys[at]));
  output.readAhead = read;
  return count;
}
