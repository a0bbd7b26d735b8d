// The probe of a set that meets much of the graph: it counts every node's overlap in one array, and scans that.
// A count is the narrowest type that holds the probe's size.
import { graph, inverted, probe, query } from '../../../../wasm/layouts';
import { setAt } from '../common/graph';
import { countComparisons } from '../common/rows';
import { addBitmaps } from '../simd/bit-sums';
import { LANES } from '../simd/vectors';
import { gatherBitmaps } from './hot';
import { endOfPartners, firstPartner, listIsFull, offerAll, settleOffers, startStretch } from './probe';
import { SHORTLIST } from './shortlist';

/** Counts are tested a block at a time, and a stretch of blocks against one k-th best. */
const BLOCK = 64;
const LONGEST_STRETCH = 64 * BLOCK;
/** A scan starts from this share of the last probe's k-th best. If that proves too high, it tries a lower one, and then none. */
const FIRST_GUESS = 0.8;
const SECOND_GUESS = 0.3;

export function probeDensely(byBitmaps: bool): void {
  if (probe.size <= 0xff) countAndScan<u8>(byBitmaps);
  else if (probe.size <= 0xffff) countAndScan<u16>(byBitmaps);
  else countAndScan<u32>(byBitmaps);
}

function countAndScan<Count>(byBitmaps: bool): void {
  const counts = changetype<Column<Count>>(probe.counts);
  const first = firstPartner();
  const end = endOfPartners();
  const firstVector = first / LANES;
  const endVector = (end + LANES - 1) / LANES;
  const dimensions = setAt(probe.position);
  for (let member = 0, size = probe.size; member < size; member++)
    addPostings<Count>(inverted.postingStarts.from(dimensions[member]), inverted.postings, first, end);
  if (byBitmaps)
    addBitmaps<Count>(gatherBitmaps(), firstVector, endVector, probe.planes, counts.addressOf(0));
  else {
    for (let word = 0; word < inverted.maskWords; word++) {
      for (let bits = probe.mask[word]; bits !== 0; bits &= bits - 1)
        addPostings<Count>(
          inverted.hotStarts.from(64 * word + <i32>ctz(bits)),
          inverted.hotPostings,
          first,
          end,
        );
    }
  }
  counts[probe.position] = 0;
  if (
    query.topK === 0 ||
    !(scanAbove<Count>(FIRST_GUESS * probe.lastKthKey) || scanAbove<Count>(SECOND_GUESS * probe.lastKthKey))
  )
    scanAbove<Count>(0);
  probe.lastKthKey = probe.kthKey;
  counts.from(firstVector * LANES).clear(max(endVector - firstVector, 0) * LANES);
  countComparisons(max(end - first, 0));
}

// @inline
function addPostings<Count>(starts: Ints, lists: Ints, first: i32, end: i32): void {
  const counts = changetype<Column<Count>>(probe.counts);
  let at = starts[0];
  let stop = starts[1];
  if (first > 0) at = lowerBound<i32>(lists, at, stop, first);
  if (end < graph.nodeCount) stop = lowerBound<i32>(lists, at, stop, end);
  let next = lists.addressOf(at);
  const last = lists.addressOf(stop);
  for (; next + 16 <= last; next += 16) {
    const a = load<i32>(next, 0);
    const b = load<i32>(next, 4);
    const c = load<i32>(next, 8);
    const d = load<i32>(next, 12);
    increment<Count>(counts.addressOf(a));
    increment<Count>(counts.addressOf(b));
    increment<Count>(counts.addressOf(c));
    increment<Count>(counts.addressOf(d));
  }
  for (; next < last; next += 4) increment<Count>(counts.addressOf(load<i32>(next)));
}

// @inline
function increment<Count>(address: usize): void {
  store<Count>(address, <u32>load<Count>(address) + 1);
}

/** Returns whether the list is complete. If not, it is as it was. */
function scanAbove<Count>(guess: f64): bool {
  probe.kthKey = max(guess, query.leastKey);
  probe.kthNode = i32.MAX_VALUE;
  let length = 0;
  for (let position = firstPartner(); position < graph.nodeCount;) {
    const needed = startStretch(position);
    if (needed > probe.size + 1) break;
    // Larger sets need no less, so a stretch may run on to the end of a block. Only after a tie may it not.
    let end = min(probe.stretchEnd, position + LONGEST_STRETCH);
    if (probe.kthNode === i32.MAX_VALUE) end = min((end + BLOCK - 1) & -BLOCK, graph.nodeCount);
    probe.stretchEnd = end;
    if (needed <= probe.size) length = scanStretch<Count>(needed, position, end, length);
    position = probe.stretchEnd;
  }
  offerShortlist<Count>(length);
  const isComplete = guess <= query.leastKey || probe.offerCount >= query.topK || listIsFull();
  if (isComplete) settleOffers();
  else probe.offerCount = 0;
  return isComplete;
}

/** Adds the nodes with the overlap to a shortlist of this length, and returns its new length. A new k-th best ends the stretch. */
function scanStretch<Count>(needed: i32, start: i32, end: i32, length: i32): i32 {
  const counts = changetype<Column<Count>>(probe.counts);
  const least = v128.splat<Count>(<Count>needed);
  const blocks = probe.blocks;
  let blockCount = 0;
  for (let block = start & -BLOCK; block < end; block += BLOCK) {
    const at = counts.addressOf(block);
    let most = mostOfFour<Count>(at);
    if (sizeof<Count>() > 1) most = v128.max<Count>(most, mostOfFour<Count>(at + 64));
    if (sizeof<Count>() > 2)
      most = v128.max<Count>(most, v128.max<Count>(mostOfFour<Count>(at + 128), mostOfFour<Count>(at + 192)));
    blocks[blockCount] = block;
    blockCount += (i8x16.bitmask(v128.ge<Count>(most, least)) + 0xffff) >> 16;
  }
  const shortlist = probe.candidates;
  const kthNode = probe.kthNode;
  for (let index = 0; index < blockCount; index++) {
    const block = blocks[index];
    let hits = hitsOfSixteen<Count>(counts.addressOf(block), least);
    hits |= hitsOfSixteen<Count>(counts.addressOf(block + 16), least) << 16;
    hits |= hitsOfSixteen<Count>(counts.addressOf(block + 32), least) << 32;
    hits |= hitsOfSixteen<Count>(counts.addressOf(block + 48), least) << 48;
    if (block < start || block + BLOCK > end)
      hits &= (u64.MAX_VALUE << max(start - block, 0)) & (u64.MAX_VALUE >> max(block + BLOCK - end, 0));
    for (; hits !== 0; hits &= hits - 1) shortlist[length++] = block + <i32>ctz(hits);
    if (length <= SHORTLIST - BLOCK) continue;
    offerShortlist<Count>(length);
    length = 0;
    if (probe.kthNode === kthNode) continue;
    probe.stretchEnd = min(block + BLOCK, end);
    break;
  }
  return length;
}

function offerShortlist<Count>(length: i32): void {
  const counts = changetype<Column<Count>>(probe.counts);
  const shortlist = probe.candidates;
  const overlaps = probe.shortlistOverlaps;
  for (let at = 0; at < length; at++) overlaps[at] = <i32>counts[shortlist[at]];
  offerAll(shortlist, overlaps, length);
}

// @inline
function mostOfFour<Count>(at: usize): v128 {
  return v128.max<Count>(
    v128.max<Count>(v128.load(at, 0), v128.load(at, 16)),
    v128.max<Count>(v128.load(at, 32), v128.load(at, 48)),
  );
}

// @inline
function hitsOfSixteen<Count>(at: usize, least: v128): u64 {
  if (sizeof<Count>() === 1) return <u32>i8x16.bitmask(i8x16.ge_u(v128.load(at), least));
  const second = hitsOfEight<Count>(at + 8 * sizeof<Count>(), least);
  return <u32>i8x16.bitmask(i8x16.narrow_i16x8_s(hitsOfEight<Count>(at, least), second));
}

// @inline
function hitsOfEight<Count>(at: usize, least: v128): v128 {
  if (sizeof<Count>() === 2) return i16x8.ge_u(v128.load(at), least);
  return i16x8.narrow_i32x4_s(i32x4.ge_u(v128.load(at), least), i32x4.ge_u(v128.load(at, 16), least));
}
