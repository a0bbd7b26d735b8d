// The probe against those who share only hot dimensions with it, by a sweep over the bitmaps.
import { floor, floorNode } from './best-list';
import { excessAt, excessIsExact, LANES, nextHits, padBitmaps, probeBitmaps, takeHit } from './bit-slices';
import { firstAbove, firstOfSize, nodeAt, nodeCount, overlapAt, sizeAt } from './graph';
import { bothWays, firstPartner, masks, maskWords, offer, probe, probeMask, probeSize } from './probe';
import { takenBy } from './rare';
import { addPair, addRow, countComparisons } from './rows';
import { largestPartner, overlapNeeded, strengthOf, topK } from './strength';

/** One bitmap over the positions for each hot dimension, the hottest first. */
export let bitmaps: usize;
export let bitmapBytes: i32;

/**
 * Goes up from `position` to about `stop`, in stretches of sizes that need the same overlap.
 * Returns where to go on from, which is the end once the probe has too few hot dimensions.
 */
export function sweep(index: i32, position: i32, stop: i32): i32 {
  const count = gatherBitmaps();
  position = max(position, firstPartner());
  while (position < stop) {
    const size = sizeAt(position);
    let needed = overlapNeeded(floor, probeSize, size);
    if (needed > count) return nodeCount;
    let end = firstOfSize[size + 1];
    // Ids ascend within a size, so past the floor's id a tie is not enough.
    if (nodeAt[position] >= floorNode && strengthOf(needed, probeSize, size) === floor) needed++;
    else if (needed <= size) end = max(end, firstAbove(largestPartner(floor, needed, probeSize)));
    position = needed > min(count, size) ? end : sweepStretch(index, count, needed, position, min(end, stop));
  }
  return position;
}

/** Stops early when the floor rises or a hit falls short, since more may be needed from there on. */
function sweepStretch(index: i32, count: i32, needed: i32, start: i32, end: i32): i32 {
  const endVector = (end + LANES - 1) / LANES;
  const counted = excessIsExact(count, needed);
  // Against a threshold that the stretch's largest set meets, every hit is a row, and needs no scoring.
  const allMeet = counted && topK === 0 && strengthOf(needed, probeSize, sizeAt(end - 1)) >= floor;
  const node = nodeAt[probe];
  const oldFloor = floor;
  const oldFloorNode = floorNode;
  for (
    let vector = start / LANES;
    (vector = nextHits(count, needed, vector, endVector)) < endVector;
    vector++
  ) {
    let fellShort = false;
    for (let lane = takeHit(); lane >= 0; lane = takeHit()) {
      const other = vector * LANES + lane;
      if (other < start || other >= end || other === probe) continue;
      const overlap = counted ? needed + excessAt(lane) : hotOverlap(other);
      // The bit may be another probe's, so the sets decide whether the postings have seen to this node.
      if ((takenBy[other] >> index) & 1 && overlapAt(probe, other) > overlap) continue;
      if (!allMeet) fellShort = !offer(other, overlap) || fellShort;
      else if (bothWays) addRow(node, nodeAt[other], overlap);
      else addPair(node, nodeAt[other], overlap);
    }
    if (fellShort || floor !== oldFloor || floorNode !== oldFloorNode) {
      end = min(end, (vector + 1) * LANES);
      break;
    }
  }
  countComparisons(end - start);
  return end;
}

function gatherBitmaps(): i32 {
  let count = 0;
  for (let word = maskWords - 1; word >= 0; word--) {
    for (let bits = probeMask[word]; bits !== 0;) {
      const bit = 63 - clz(bits);
      bits ^= (<u64>1) << bit;
      probeBitmaps[count++] = bitmaps + <usize>(64 * word + <i32>bit) * <usize>bitmapBytes;
    }
  }
  padBitmaps(count);
  return count;
}

function hotOverlap(other: i32): i32 {
  const theirs = masks.from(other * maskWords);
  let overlap: u64 = 0;
  for (let word = 0; word < maskWords; word++) overlap += popcnt(probeMask[word] & theirs[word]);
  return <i32>overlap;
}
