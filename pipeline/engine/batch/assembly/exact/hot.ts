// The probe against those who share only hot dimensions with it, by a sweep over the bitmaps.
import { rankKey } from '../../../../similarity/formula';
import {
  batch,
  counter,
  formula,
  graph,
  inverted,
  output,
  probe,
  query,
  subsets,
} from '../../../../wasm/layouts';
import { setAt, sizeAt } from '../common/graph';
import { overlapOf } from '../common/overlap';
import { overlapNeeded } from '../common/ranking';
import { countComparisons, putRow } from '../common/rows';
import { excessAt, excessIsExact, nextHits, padBitmaps, takeHit } from '../simd/bit-slices';
import { LANES } from '../simd/vectors';
import { firstPartner, offer, startStretch } from './probe';

/**
 * Goes up from `position` to about `stop`, in stretches of sizes that need the same overlap.
 * Returns where to go on from, which is the end once the probe has too few hot dimensions.
 */
export function sweep(position: i32, stop: i32): i32 {
  const count = (probe.hotCount = gatherBitmaps());
  for (position = sweepFrom(max(position, firstPartner())); position < stop; position = sweepFrom(position)) {
    const needed = startStretch(position);
    const end = probe.stretchEnd;
    position =
      needed > min(count, sizeAt(position)) ? end : sweepStretch(count, needed, position, min(end, stop));
  }
  return position;
}

/** The first position from this one on that is worth sweeping, or the end. */
export function sweepFrom(position: i32): i32 {
  if (position >= graph.nodeCount) return graph.nodeCount;
  const needed = overlapNeeded(probe.kthKey, probe.size, sizeAt(position));
  if (needed > probe.hotCount) return graph.nodeCount;
  return position < probeKeyedEnd() && needed >= subsets.rows ? sweepFrom(subsets.keyedEnd) : position;
}

/** Among the positions before this, whoever shares a whole subset with the probe is left to the buckets. */
function probeKeyedEnd(): i32 {
  return probe.position < subsets.keyedEnd ? subsets.keyedEnd : 0;
}

/** Stops early when the k-th best rises or a hit falls short, since more may be needed from there on. */
function sweepStretch(count: i32, needed: i32, start: i32, end: i32): i32 {
  const endVector = (end + LANES - 1) / LANES;
  const counted = excessIsExact(count, needed);
  // Against a threshold that the stretch's largest set meets, every hit is a row, and needs no scoring.
  const allMeet =
    counted &&
    query.topK === 0 &&
    start >= probeKeyedEnd() &&
    rankKey(formula, needed, probe.size, sizeAt(end - 1)) >= probe.kthKey;
  const keyedEnd = probeKeyedEnd();
  const oldKey = probe.kthKey;
  const oldNode = probe.kthNode;
  for (
    let vector = start / LANES;
    (vector = nextHits(count, needed, vector, endVector)) < endVector;
    vector++
  ) {
    if (allMeet) {
      addHits(vector, 0, needed, start, end);
      addHits(vector, 1, needed, start, end);
      continue;
    }
    let fellShort = false;
    for (let lane = takeHit(); lane >= 0; lane = takeHit()) {
      const other = vector * LANES + lane;
      if (other < start || other >= end || other === probe.position) continue;
      const overlap = counted ? needed + excessAt(lane) : hotOverlap(other);
      if (other < keyedEnd && overlap >= subsets.rows) continue;
      if (!isTaken(other, overlap) && !offer(other, overlap)) fellShort = true;
    }
    if (fellShort || probe.kthKey !== oldKey || probe.kthNode !== oldNode) {
      end = min(end, (vector + 1) * LANES);
      break;
    }
  }
  countComparisons(end - start);
  return end;
}

/** Makes rows of the hits in one half of a vector. */
function addHits(vector: i32, half: i32, needed: i32, start: i32, end: i32): void {
  const base = vector * LANES + 64 * half;
  const planes = counter.hitPlanes.from(half);
  const ones = planes[0];
  const twos = planes[2];
  const fours = planes[4];
  const eights = planes[6];
  const nodeAt = graph.nodeAt;
  const node = nodeAt[probe.position];
  const ordered = !batch.bothWays;
  let count = output.rowCount;
  let hits =
    (half === 0 ? counter.lowHits : counter.highHits) & bitsBelow(end - base) & ~bitsBelow(start - base);
  hits &= bitsBelow(probe.position - base) | ~bitsBelow(probe.position + 1 - base);
  for (; hits !== 0; hits &= hits - 1) {
    const bit = hits & -hits;
    const other = base + <i32>ctz(hits);
    let overlap = needed + <i32>(popcnt(ones & bit) + 2 * popcnt(twos & bit));
    if ((fours | eights) & bit) overlap += <i32>(4 * popcnt(fours & bit) + 8 * popcnt(eights & bit));
    if (!isTaken(other, overlap)) putRow(count++, node, nodeAt[other], overlap, ordered);
  }
  output.rowCount = count;
}

// @inline
function bitsBelow(bit: i32): u64 {
  return bit >= 64 ? u64.MAX_VALUE : ((<u64>1) << max(bit, 0)) - 1;
}

/** The bit may be another probe's, so the sets decide whether the postings have seen to this node. */
// @inline
function isTaken(other: i32, hotOverlap: i32): bool {
  if (((batch.takenBy[other] >> probe.index) & 1) === 0) return false;
  return overlapOf(setAt(probe.position), probe.size, setAt(other), sizeAt(other)) > hotOverlap;
}

/** Rarest first. */
export function gatherBitmaps(): i32 {
  let count = 0;
  for (let word = inverted.maskWords - 1; word >= 0; word--) {
    for (let bits = probe.mask[word]; bits !== 0;) {
      const bit = 63 - clz(bits);
      bits ^= (<u64>1) << bit;
      counter.bitmaps[count++] = inverted.bitmaps.addressOf((64 * word + <i32>bit) * inverted.bitmapBytes);
    }
  }
  padBitmaps(count);
  return count;
}

function hotOverlap(other: i32): i32 {
  const theirs = inverted.masks.from(other * inverted.maskWords);
  let overlap: u64 = 0;
  for (let word = 0; word < inverted.maskWords; word++) overlap += popcnt(probe.mask[word] & theirs[word]);
  return <i32>overlap;
}
