// Weeds out a sparse probe's candidates, a shortlist at a time, with their overlaps in `probe.shortlistOverlaps`.
// The work is cut into short loops without branches, so that their cache misses overlap.
import { counter, graph, inverted, output, probe, query } from '../../../../wasm/layouts';
import { overlapAt } from '../../../top-k-list';
import { sizeAt } from '../common/graph';
import { firstTooLarge, overlapNeeded } from '../common/ranking';
import { toFront } from '../simd/compaction';
import { firstPartner, probeList } from './probe';

export const SHORTLIST = 128;
/** So few of a probe's bitmaps stay in the cache, which the candidates' masks do not. They must be gathered first. */
export const FEW_BITMAPS = 4;

/** Adds what the candidates share in hot dimensions, and drops most that then fall short. Returns how many are left. */
export function weed(shortlist: Ints, length: i32, leastOverlap: i32): i32 {
  if (probe.hotCount > 0) {
    length = shorten(shortlist, length, probe.hotCount, leastOverlap);
    if (probe.hotCount > FEW_BITMAPS) length = addByMasks(shortlist, length, leastOverlap);
    else addByBitmaps(shortlist, length);
  }
  return shorten(shortlist, length, 0, leastOverlap);
}

/**
 * Drops most candidates that fall short even with `spare` more in common. Positions order as sizes do,
 * so that needs no look at a size. It may overwrite the rest of the last vector.
 */
export function shorten(shortlist: Ints, length: i32, spare: i32, leastOverlap: i32): i32 {
  if (length === 0 || (probe.kthKey === 0 && leastOverlap === 1)) return length;
  const overlaps = probe.shortlistOverlaps;
  const first = firstPartner();
  const least = max(
    overlapNeeded(probe.kthKey, probe.size, sizeAt(min(first, graph.nodeCount - 1))),
    leastOverlap,
  );
  const endWithLeast = i32x4.splat(firstFallingShort(least));
  const endWithOneMore = i32x4.splat(firstFallingShort(least + 1));
  const endWithTwoMore = i32x4.splat(firstFallingShort(least + 2));
  let kept = 0;
  for (let at = 0; at < length; at += 4) {
    const others = v128.load(shortlist.addressOf(at));
    const shared = v128.load(overlaps.addressOf(at));
    // A comparison that holds gives -1.
    let needed = i32x4.sub(i32x4.splat(least - spare), i32x4.ge_s(others, endWithLeast));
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

/** From this position on, the overlap is not enough. Ids ascend within a size, so that may be the k-th best's own. */
function firstFallingShort(overlap: i32): i32 {
  const end = firstTooLarge(probe.kthKey, overlap, probe.size);
  if (probe.kthNode === i32.MAX_VALUE || overlap !== overlapAt(probeList(), query.topK - 1)) return end;
  const kth = graph.positionOf[probe.kthNode];
  return end === graph.firstOfSize[sizeAt(kth) + 1] ? kth : end;
}

function addByBitmaps(shortlist: Ints, length: i32): void {
  const overlaps = probe.shortlistOverlaps;
  for (let hot = 0; hot < probe.hotCount; hot++) {
    const bitmap = changetype<Ints>(counter.bitmaps[hot]);
    for (let at = 0; at < length; at++) overlaps[at] += (bitmap[shortlist[at] >> 5] >> shortlist[at]) & 1;
  }
}

/** From the rarest dimensions on. With long masks, it drops candidates on the way, and returns how many are left. */
function addByMasks(shortlist: Ints, length: i32, leastOverlap: i32): i32 {
  const overlaps = probe.shortlistOverlaps;
  const words = inverted.maskWords;
  const masks = inverted.masks;
  const needed =
    words > 4 ? overlapNeeded(probe.kthKey, probe.size, sizeAt(min(firstPartner(), graph.nodeCount - 1))) : 0;
  let spare = probe.hotCount;
  for (let word = words - 2; word >= 0 && length > 0; word -= 2) {
    const low = probe.mask[word];
    const high = probe.mask[word + 1];
    if ((low | high) === 0) continue;
    const column = masks.from(word);
    if (spare === probe.hotCount) readAhead(shortlist, length, column);
    for (let at = 0; at < length; at++) {
      const theirs = column.addressOf(shortlist[at] * words);
      overlaps[at] += i32(popcnt(low & load<u64>(theirs, 0)) + popcnt(high & load<u64>(theirs, 8)));
    }
    spare -= i32(popcnt(low) + popcnt(high));
    if (spare > 0 && spare + 1 < needed && length > 8)
      length = shorten(shortlist, length, spare, leastOverlap);
  }
  return length;
}

/** A loop this short keeps more cache misses in flight. */
function readAhead(shortlist: Ints, length: i32, column: Longs): void {
  const words = inverted.maskWords;
  let read: u64 = 0;
  for (let at = 0; at < length; at++) read ^= column[shortlist[at] * words];
  output.readAhead = <i32>read;
}
