// Counts in how many of a probe's bitmaps each node appears, 128 nodes at a time.
// Bit i of every counter lives in one vector. A counter starts at 2^planes - needed, so overflow marks a hit.
import { counter } from '../../../../wasm/layouts';
import { nextInFourOfEight, nextInThreeOfFour } from './prefix-filters';
import { majority, parity, VECTOR_BYTES } from './vectors';

/** Bitmaps are added four at a time, and a prefix filter looks at eight, so the list is filled up. */
export function padBitmaps(count: i32): void {
  for (; count & 3 || count < 8; count++) counter.bitmaps[count] = counter.emptyBitmap.addressOf(0);
}

/**
 * The first vector in `[vector, end)` with a node in at least `needed` of the `count` bitmaps, or `end`.
 * A need above 256 counts as 256, so hits are candidates.
 */
export function nextHits(count: i32, needed: i32, vector: i32, end: i32): i32 {
  const looked = bitmapsLookedAt(count, needed);
  if (looked === count && !hasFixedFilter(count, needed)) return scanAll(count, needed, vector, end);
  for (; vector < end; vector++) {
    if (looked <= 4) vector = nextInThreeOfFour(counter.bitmaps, vector, end);
    else if (looked <= 8) vector = nextInFourOfEight(counter.bitmaps, vector, end);
    else vector = scanAll(looked, looked - (count - needed), vector, end);
    if (vector === end || scanAll(count, needed, vector, vector + 1) === vector) break;
  }
  return vector;
}

/** A node that may miss only a few bitmaps must be in several of the rarest. These are enough to rule most vectors out. */
export function bitmapsLookedAt(count: i32, needed: i32): i32 {
  const misses = count - needed;
  if (hasFixedFilter(count, needed)) return misses <= 1 ? 4 : min(count, 8);
  const prefix = (misses + 8) & -4;
  return 4 * prefix <= 3 * count ? prefix : count;
}

function hasFixedFilter(count: i32, needed: i32): bool {
  return needed >= max(count - 4, 4) || (count === 4 && needed === 3);
}

function scanAll(count: i32, needed: i32, vector: i32, end: i32): i32 {
  if (needed > 16) return scan<EightPlanes>(count, min(needed, 256), vector, end);
  if (needed <= 8 && count - needed < 8) return scan<ThreePlanes>(count, needed, vector, end);
  return scan<FourPlanes>(count, needed, vector, end);
}

// A type's size picks the counter at compile time.
type ThreePlanes = u8;
type FourPlanes = u16;
type EightPlanes = u32;

function scan<Width>(count: i32, needed: i32, vector: i32, end: i32): i32 {
  const start = -needed;
  const firstBitmap = changetype<usize>(counter.bitmaps);
  const lastBitmap = counter.bitmaps.addressOf(count);
  // The smallest counter is for few bitmaps, where adding two empty ones would show.
  const startsWithTwo = sizeof<Width>() === sizeof<ThreePlanes>() && count > 4 && (count - 1) % 4 < 2;
  const startOnes = plane(start, 0);
  const startTwos = plane(start, 1);
  const startFours = plane(start, 2);
  const startEights = sizeof<Width>() === sizeof<ThreePlanes>() ? i32x4.splat(0) : plane(start, 3);
  for (; vector < end; vector++) {
    const at = <usize>vector * VECTOR_BYTES;
    let ones = startOnes;
    let twos = startTwos;
    let fours = startFours;
    let eights = startEights;
    let sixteens = plane(start, 4);
    let thirtyTwos = plane(start, 5);
    let sixtyFours = plane(start, 6);
    let top = plane(start, 7);
    let hits = i32x4.splat(0);
    let next = firstBitmap;
    if (startsWithTwo) {
      const a = v128.load(load<usize>(next, 0) + at);
      const b = v128.load(load<usize>(next, 4) + at);
      const intoTwos = majority(a, b, ones);
      ones = parity(a, b, ones);
      const intoFours = v128.and(twos, intoTwos);
      twos = v128.xor(twos, intoTwos);
      hits = v128.and(fours, intoFours);
      fours = v128.xor(fours, intoFours);
      next += 8;
    }
    do {
      const a = v128.load(load<usize>(next, 0) + at);
      const b = v128.load(load<usize>(next, 4) + at);
      const carryAB = majority(a, b, ones);
      ones = parity(a, b, ones);
      const c = v128.load(load<usize>(next, 8) + at);
      const d = v128.load(load<usize>(next, 12) + at);
      const carryCD = majority(c, d, ones);
      ones = parity(c, d, ones);
      const intoFours = majority(carryAB, carryCD, twos);
      twos = parity(carryAB, carryCD, twos);
      let overflow = v128.and(fours, intoFours);
      fours = v128.xor(fours, intoFours);
      if (sizeof<Width>() >= sizeof<FourPlanes>()) {
        const intoSixteens = v128.and(eights, overflow);
        eights = v128.xor(eights, overflow);
        overflow = intoSixteens;
      }
      if (sizeof<Width>() === sizeof<EightPlanes>()) {
        const intoThirtyTwos = v128.and(sixteens, overflow);
        sixteens = v128.xor(sixteens, overflow);
        const intoSixtyFours = v128.and(thirtyTwos, intoThirtyTwos);
        thirtyTwos = v128.xor(thirtyTwos, intoThirtyTwos);
        const intoTop = v128.and(sixtyFours, intoSixtyFours);
        sixtyFours = v128.xor(sixtyFours, intoSixtyFours);
        overflow = v128.and(top, intoTop);
        top = v128.xor(top, intoTop);
      }
      hits = v128.or(hits, overflow);
      next += 16;
    } while (next < lastBitmap);
    if (v128.any_true(hits)) {
      counter.lowHits = i64x2.extract_lane(hits, 0);
      counter.highHits = i64x2.extract_lane(hits, 1);
      const planes = counter.hitPlanes.addressOf(0);
      v128.store(planes, ones);
      v128.store(planes, twos, 16);
      v128.store(planes, fours, 32);
      v128.store(planes, eights, 48);
      break;
    }
  }
  return vector;
}

function plane(value: i32, bit: i32): v128 {
  return i32x4.splat(-((value >> bit) & 1));
}

/** Takes the lowest hit, as a lane from 0 to 127, or -1 when none is left. */
export function takeHit(): i32 {
  if (counter.lowHits !== 0) {
    const lane = <i32>ctz(counter.lowHits);
    counter.lowHits &= counter.lowHits - 1;
    return lane;
  }
  if (counter.highHits === 0) return -1;
  const lane = 64 + <i32>ctz(counter.highHits);
  counter.highHits &= counter.highHits - 1;
  return lane;
}

/** Whether the low planes are enough to tell by how much a hit passed the need. */
export function excessIsExact(count: i32, needed: i32): bool {
  return needed <= 256 && count - needed < 16;
}

export function excessAt(lane: i32): i32 {
  const half = counter.hitPlanes.from(lane >> 6);
  const low = ((half[0] >> lane) & 1) | (((half[2] >> lane) & 1) << 1);
  return <i32>(low | (((half[4] >> lane) & 1) << 2) | (((half[6] >> lane) & 1) << 3));
}
