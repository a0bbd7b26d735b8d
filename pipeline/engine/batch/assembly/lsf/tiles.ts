// The join within a large bucket, one tile of its members at a time. The tile is indexed as a bitmap for
// each bin of hashed dimensions, and the bucket's members probe it. Bins can only overstate an overlap.
import { buckets, counter, query } from '../../../../wasm/layouts';
import { overlapNeeded } from '../common/ranking';
import { sliceIsFull } from '../common/rows';
import { excessAt, excessIsExact, nextHits, padBitmaps, takeHit } from '../simd/bit-slices';
import { LANES } from '../simd/vectors';
import { settle, wants } from './reporting';
import { binOf, fetchSets, kthKeyOf, overlapOfSummaries, summaryAt, summaryOf } from './summaries';
import { isSettled } from './verified-pairs';

export const TILE = 512;
const BIN_BITS = 11;
const FETCHED = 64;

/**
 * Joins the members from `probe` on with the tile that starts at `start`.
 * Returns the probe to go on from when the slice is full, or -1.
 */
export function joinTile(bucket: Longs, length: i32, start: i32, probe: i32): i32 {
  const end = min(start + TILE, length);
  const bitmapBytes = <usize>((end - start + LANES - 1) / LANES) * 16;
  indexTile(bucket.from(start), end - start, bitmapBytes);
  // A pair is found from its earlier member, but a top-k list needs every other.
  const probes = query.topK > 0 ? length : end - 1;
  for (; probe < probes; probe++) {
    if (sliceIsFull()) return probe;
    if (probe % FETCHED === 0 && length > TILE) fetchSets(bucket.from(probe), min(FETCHED, probes - probe));
    const first = query.topK > 0 ? 0 : max(probe + 1 - start, 0);
    probeTile(<i32>bucket[probe], bucket.from(start), first, end - start, bitmapBytes);
  }
  return -1;
}

function indexTile(tile: Longs, length: i32, bitmapBytes: usize): void {
  fetchSets(tile, length);
  memory.fill(buckets.tileBitmaps.addressOf(0), 0, bitmapBytes << BIN_BITS);
  for (let lane = 0; lane < length; lane++) {
    const summary = summaryOf(tile[lane]);
    const dimensions = summary.dimensions;
    const column = buckets.tileBitmaps.addressOf(0) + <usize>(lane >> 3);
    const bit = 1 << (lane & 7);
    for (let at = 0, size = summary.size; at < size; at++) {
      const address = column + <usize>binOf(dimensions[at], BIN_BITS) * bitmapBytes;
      store<u8>(address, load<u8>(address) | bit);
    }
  }
}

function probeTile(position: i32, tile: Longs, first: i32, length: i32, bitmapBytes: usize): void {
  const summary = summaryAt(position);
  const size = summary.size;
  const dimensions = summary.dimensions;
  const addresses = counter.bitmaps;
  const bitmaps = buckets.tileBitmaps.addressOf(0);
  for (let at = 0; at < size; at++)
    addresses[at] = bitmaps + <usize>binOf(dimensions[at], BIN_BITS) * bitmapBytes;
  padBitmaps(size);
  for (let vector = first / LANES; vector * LANES < length; vector++) {
    const needed = overlapNeeded(kthKeyOf(summary), size, summaryOf(tile[max(first, vector * LANES)]).size);
    if (needed > size) return;
    if (nextHits(size, needed, vector, vector + 1) !== vector) continue;
    const counted = excessIsExact(size, needed);
    for (let lane = takeHit(); lane >= 0; lane = takeHit()) {
      const at = vector * LANES + lane;
      if (at < first || <i32>tile[at] === position) continue;
      const other = summaryOf(tile[at]);
      const mostOverlap = min(counted ? needed + excessAt(lane) : size, other.size);
      if (!wants(summary, other, mostOverlap) || isSettled(position, <i32>tile[at])) continue;
      const overlap = overlapOfSummaries(summary, other);
      settle(position, <i32>tile[at], overlap, overlap === mostOverlap || wants(summary, other, overlap));
    }
  }
}
