// Walks the buckets of a wave. A small bucket belongs to the stretch that it starts in. A large one is cut
// into tiles, each in its own stretch, so that it spreads over the threads: the paper's combined approach.
import { Longs, lowerBound } from '../../../wasm/assembly/arrays';
import { fetchCards } from './cards';
import { countComparisons, sliceIsFull } from './rows';
import { joinBySketches } from './sketches';
import { laneAt, laneCapacity, laneLengths } from './survivors';
import { joinTile, TILE } from './tiles';

/** Buckets of this many members and more are indexed. */
export let largeBucket: i32;

/** Where the tile that filled the last slice goes on. */
let nextProbe = 0;

/** Joins the survivors `[next, end)`, which lie in one lane, until the slice is full. Returns where it stopped. */
export function joinBuckets(next: i32, end: i32): i32 {
  const base = next - (next % laneCapacity);
  const lane = laneAt(next / laneCapacity);
  const laneLength = laneLengths[next / laneCapacity];
  const stop = min(end - base, laneLength);
  let at = next - base;
  if (at >= stop) return end;
  fetchCards(lane.from(at), stop - at);
  let start = bucketStart(lane, at);
  while (start < stop) {
    const length = bucketEnd(lane, start, laneLength) - start;
    if (length < largeBucket) {
      if (length > 1 && start >= at) {
        if (sliceIsFull()) return base + start;
        joinBySketches(lane.from(start), length);
        countPairs(0, length);
      }
    } else {
      for (
        let tile = ((max(at - start, 0) + TILE - 1) / TILE) * TILE;
        tile < min(length, stop - start);
        tile += TILE
      ) {
        const stoppedAt = joinTile(lane.from(start), length, tile, nextProbe);
        nextProbe = max(stoppedAt, 0);
        if (stoppedAt >= 0) return base + start + tile;
        countPairs(tile, min(tile + TILE, length));
      }
    }
    start += length;
  }
  return end;
}

function bucketStart(lane: Longs, at: i32): i32 {
  const first = (lane[at] >> 32) << 32;
  let reach = 1;
  while (reach <= at && lane[at - reach] >= first) reach *= 2;
  return lowerBound<u64>(lane, max(at - reach, 0), at, first);
}

function bucketEnd(lane: Longs, start: i32, laneLength: i32): i32 {
  const last = lane[start] | 0xffffffff;
  let reach = 1;
  while (start + reach < laneLength && lane[start + reach] < last) reach *= 2;
  return lowerBound<u64>(lane, start + (reach >> 1) + 1, min(start + reach, laneLength), last);
}

/** The pairs whose later member is in `[from, to)`. */
function countPairs(from: i32, to: i32): void {
  countComparisons((<f64>(to - from) * <f64>(from + to - 1)) / 2);
}
