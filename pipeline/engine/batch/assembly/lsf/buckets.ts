// Walks the buckets of the buffer. A small bucket belongs to the stretch that it starts in. A large one is cut
// into tiles, each in its own stretch, so that it spreads over the threads: the paper's combined approach.
import { buckets, buffer } from '../../../../wasm/layouts';
import { countComparisons, sliceIsFull } from '../common/rows';
import { joinBySketches } from './sketches';
import { fetchSummaries } from './summaries';
import { segmentAt } from './survivors';
import { joinTile, TILE } from './tiles';

/** Joins the survivors `[next, end)`, which lie in one segment, until the slice is full. Returns where it stopped. */
export function joinBuckets(next: i32, end: i32): i32 {
  const base = next - (next % buffer.segmentCapacity);
  const segment = segmentAt(next / buffer.segmentCapacity);
  const segmentLength = buffer.segmentLengths[next / buffer.segmentCapacity];
  const stop = min(end - base, segmentLength);
  let at = next - base;
  if (at >= stop) return end;
  buckets.iteration = (buffer.firstSegment + next / buffer.segmentCapacity) / buffer.segmentsPerIteration;
  fetchSummaries(segment.from(at), stop - at);
  let start = bucketStart(segment, at);
  while (start < stop) {
    const length = bucketEnd(segment, start, segmentLength) - start;
    if (length < buckets.largeBucket) {
      if (length > 1 && start >= at) {
        if (sliceIsFull()) return base + start;
        joinBySketches(segment.from(start), length);
        countPairs(0, length);
      }
    } else {
      for (
        let tile = ((max(at - start, 0) + TILE - 1) / TILE) * TILE;
        tile < min(length, stop - start);
        tile += TILE
      ) {
        const stoppedAt = joinTile(segment.from(start), length, tile, buckets.nextProbe);
        buckets.nextProbe = max(stoppedAt, 0);
        if (stoppedAt >= 0) return base + start + tile;
        countPairs(tile, min(tile + TILE, length));
      }
    }
    start += length;
  }
  return end;
}

function bucketStart(segment: Longs, at: i32): i32 {
  const first = (segment[at] >> 32) << 32;
  let reach = 1;
  while (reach <= at && segment[at - reach] >= first) reach *= 2;
  return lowerBound<u64>(segment, max(at - reach, 0), at, first);
}

function bucketEnd(segment: Longs, start: i32, segmentLength: i32): i32 {
  const last = segment[start] | 0xffffffff;
  let reach = 1;
  while (start + reach < segmentLength && segment[start + reach] < last) reach *= 2;
  return lowerBound<u64>(segment, start + (reach >> 1) + 1, min(start + reach, segmentLength), last);
}

/** The pairs whose later member is in `[from, to)`. */
function countPairs(from: i32, to: i32): void {
  countComparisons((<f64>(to - from) * <f64>(from + to - 1)) / 2);
}
