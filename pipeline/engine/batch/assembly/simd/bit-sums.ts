// Adds up many bitmaps into a count for each node. Bit i of 128 counts lives in one vector, a plane, so that
// adding a bitmap takes about six instructions for all of them. Eight planes are then transposed into bytes.
import { counter } from '../../../../wasm/layouts';
import { LANES, majority, parity, VECTOR_BYTES } from './vectors';

/** A multiple of eight that eight planes can hold. */
const AT_ONCE = 248;

/** Adds the first `count` of `counter.bitmaps` to the counts of the vectors `[first, end)`. `planes` stays zero. */
export function addBitmaps<Count>(count: i32, first: i32, end: i32, planes: Bytes, counts: usize): void {
  for (; count & 7; count++) counter.bitmaps[count] = counter.emptyBitmap.addressOf(0);
  for (let done = 0; done < count;) {
    for (const stop = min(done + AT_ONCE, count); done < stop; done += 8)
      addEight(counter.bitmaps.from(done), first, end, planes);
    emptyPlanes<Count>(first, end, planes, counts);
  }
}

function addEight(bitmaps: Addresses, first: i32, end: i32, planes: Bytes): void {
  const addresses = bitmaps.addressOf(0);
  let sums = planes.addressOf(first * LANES);
  for (
    let at = <usize>first * VECTOR_BYTES;
    at < <usize>end * VECTOR_BYTES;
    at += VECTOR_BYTES, sums += LANES
  ) {
    const a = v128.load(load<usize>(addresses, 0) + at);
    const b = v128.load(load<usize>(addresses, 4) + at);
    let ones = v128.load(sums);
    const carryAB = majority(a, b, ones);
    ones = parity(a, b, ones);
    const c = v128.load(load<usize>(addresses, 8) + at);
    const d = v128.load(load<usize>(addresses, 12) + at);
    const carryCD = majority(c, d, ones);
    ones = parity(c, d, ones);
    let twos = v128.load(sums, 16);
    const firstFour = majority(carryAB, carryCD, twos);
    twos = parity(carryAB, carryCD, twos);
    const e = v128.load(load<usize>(addresses, 16) + at);
    const f = v128.load(load<usize>(addresses, 20) + at);
    const carryEF = majority(e, f, ones);
    ones = parity(e, f, ones);
    const g = v128.load(load<usize>(addresses, 24) + at);
    const h = v128.load(load<usize>(addresses, 28) + at);
    const carryGH = majority(g, h, ones);
    v128.store(sums, parity(g, h, ones));
    const secondFour = majority(carryEF, carryGH, twos);
    v128.store(sums, parity(carryEF, carryGH, twos), 16);
    const fours = v128.load(sums, 32);
    v128.store(sums, parity(firstFour, secondFour, fours), 32);
    const eight = majority(firstFour, secondFour, fours);
    carryInto(
      sums + 112,
      carryInto(sums + 96, carryInto(sums + 80, carryInto(sums + 64, carryInto(sums + 48, eight)))),
    );
  }
}

// @inline
function carryInto(plane: usize, carry: v128): v128 {
  const before = v128.load(plane);
  v128.store(plane, v128.xor(before, carry));
  return v128.and(before, carry);
}

function emptyPlanes<Count>(first: i32, end: i32, planes: Bytes, counts: usize): void {
  for (let vector = first; vector < end; vector++) {
    const sums = planes.addressOf(vector * LANES);
    // Three exchanges of bits leave node 8j + i in byte j of vector i, and three of bytes put the nodes in order.
    exchangeAll(sums);
    const out = counts + <usize>vector * LANES * sizeof<Count>();
    interleave<Count>(sums, out, false);
    interleave<Count>(sums, out + 64 * sizeof<Count>(), true);
    inline.always(clearFour(sums));
    inline.always(clearFour(sums + 64));
  }
}

function clearFour(at: usize): void {
  v128.store(at, i32x4.splat(0));
  v128.store(at, i32x4.splat(0), 16);
  v128.store(at, i32x4.splat(0), 32);
  v128.store(at, i32x4.splat(0), 48);
}

// @inline
function exchangeAll(sums: usize): void {
  exchangeFour(sums, 32, 64, 96, 1, i8x16.splat(0x55));
  exchangeFour(sums, 16, 64, 80, 2, i8x16.splat(0x33));
  exchangeFour(sums, 16, 32, 48, 4, i8x16.splat(0x0f));
}

// @inline
function exchangeFour(sums: usize, second: usize, third: usize, fourth: usize, apart: i32, mask: v128): void {
  exchange(sums, apart, mask);
  exchange(sums + second, apart, mask);
  exchange(sums + third, apart, mask);
  exchange(sums + fourth, apart, mask);
}

/** Swaps the high bits of one plane's groups with the low bits of those in the plane `apart` from it. */
// @inline
function exchange(plane: usize, apart: i32, mask: v128): void {
  const low = v128.load(plane);
  const high = v128.load(plane + VECTOR_BYTES * apart);
  const differing = v128.and(v128.xor(i32x4.shr_u(low, apart), high), mask);
  v128.store(plane, v128.xor(low, i32x4.shl(differing, apart)));
  v128.store(plane + VECTOR_BYTES * apart, v128.xor(high, differing));
}

// @inline
function interleave<Count>(sums: usize, out: usize, upper: bool): void {
  const ab = zipBytes(v128.load(sums, 0), v128.load(sums, 16), upper);
  const cd = zipBytes(v128.load(sums, 32), v128.load(sums, 48), upper);
  const ef = zipBytes(v128.load(sums, 64), v128.load(sums, 80), upper);
  const gh = zipBytes(v128.load(sums, 96), v128.load(sums, 112), upper);
  addZipped<Count>(
    out,
    i16x8.shuffle(ab, cd, 0, 8, 1, 9, 2, 10, 3, 11),
    i16x8.shuffle(ef, gh, 0, 8, 1, 9, 2, 10, 3, 11),
  );
  addZipped<Count>(
    out + 32 * sizeof<Count>(),
    i16x8.shuffle(ab, cd, 4, 12, 5, 13, 6, 14, 7, 15),
    i16x8.shuffle(ef, gh, 4, 12, 5, 13, 6, 14, 7, 15),
  );
}

// @inline
function zipBytes(a: v128, b: v128, upper: bool): v128 {
  return upper
    ? i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31)
    : i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

// @inline
function addZipped<Count>(out: usize, low: v128, high: v128): void {
  addBytes<Count>(out, i32x4.shuffle(low, high, 0, 4, 1, 5));
  addBytes<Count>(out + 16 * sizeof<Count>(), i32x4.shuffle(low, high, 2, 6, 3, 7));
}

// @inline
function addBytes<Count>(out: usize, bytes: v128): void {
  if (sizeof<Count>() === 1) v128.store(out, i8x16.add(v128.load(out), bytes));
  else {
    addShorts<Count>(out, i16x8.extend_low_i8x16_u(bytes));
    addShorts<Count>(out + 8 * sizeof<Count>(), i16x8.extend_high_i8x16_u(bytes));
  }
}

// @inline
function addShorts<Count>(out: usize, shorts: v128): void {
  if (sizeof<Count>() === 2) v128.store(out, i16x8.add(v128.load(out), shorts));
  else {
    v128.store(out, i32x4.add(v128.load(out), i32x4.extend_low_i16x8_u(shorts)));
    v128.store(out, i32x4.add(v128.load(out, 16), i32x4.extend_high_i16x8_u(shorts)), 16);
  }
}
