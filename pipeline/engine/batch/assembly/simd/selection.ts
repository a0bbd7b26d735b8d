// Picks a few more than the k highest of many numbers, none negative, without sorting them. The bits of such floats
// order as they do. Every array needs room for a vector more.
import { keptLanes } from './compaction';

const HALVINGS = 6;

/** A single-precision number that stays below the given one through a few more roundings. */
// @inline
export function justUnder(value: f64): f32 {
  return value < 1e-30 ? 0 : <f32>(0.999999 * (value < 1e30 ? value : 1e30));
}

/**
 * A value that at least k of them reach, or 0. It deals them into about 2k groups, and looks for the k-th of the
 * groups' highest. `scratch` is as long as they are.
 */
export function barOfBest(values: Floats, count: i32, k: i32, scratch: Ints): f32 {
  v128.store(values.addressOf(count), i32x4.splat(0));
  if (k === 0 || count <= k + (k >> 1)) return 0;
  const bytes = <usize>(4 * ((min(2 * k + 4, count) + 3) & -4));
  const highest = scratch.addressOf(0);
  const end = values.addressOf(count);
  let least = i32x4.splat(i32.MAX_VALUE);
  let most = i32x4.splat(0);
  for (let group: usize = 0; group < bytes; group += 16) {
    let best = i32x4.splat(0);
    for (let at = values.addressOf(0) + group; at < end; at += bytes) best = i32x4.max_s(best, v128.load(at));
    v128.store(highest + group, best);
    // Groups that have only zeros would waste the halvings.
    least = i32x4.min_u(least, i32x4.sub(best, i32x4.splat(1)));
    most = i32x4.max_s(most, best);
  }
  least = i32x4.min_u(least, i32x4.shuffle(least, least, 2, 3, 0, 1));
  most = i32x4.max_s(most, i32x4.shuffle(most, most, 2, 3, 0, 1));
  let low = min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1));
  let step = max(max(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1)) - low, 0);
  if (countAbove(highest, bytes, low) < k) return 0;
  for (let turn = 0; turn < HALVINGS; turn++) {
    step >>= 1;
    low += step & -i32(countAbove(highest, bytes, low + step) >= k);
  }
  return reinterpret<f32>(low + 1);
}

// @inline
function countAbove(start: usize, bytes: usize, bits: i32): i32 {
  const bar = i32x4.splat(bits);
  let count = 0;
  for (let at = start; at < start + bytes; at += 16)
    count += popcnt(i32x4.bitmask(i32x4.gt_s(v128.load(at), bar)));
  return count;
}

/** Writes the places of those that reach the bar, and returns how many there are. */
export function listAtLeast(values: Floats, count: i32, bar: f32, places: Ints): i32 {
  const below = i32x4.splat(reinterpret<i32>(bar) - 1);
  let kept = 0;
  v128.store(values.addressOf(count), i32x4.splat(i32.MIN_VALUE));
  for (let at = 0; at < count; at += 4) {
    const keeps = i32x4.bitmask(i32x4.gt_s(v128.load(values.addressOf(at)), below));
    v128.store(places.addressOf(kept), i32x4.add(keptLanes(keeps), i32x4.splat(at)));
    kept += popcnt(keeps);
  }
  return kept;
}
