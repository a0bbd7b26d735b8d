// A node that may miss only a few of a probe's bitmaps must be in most of the rarest. Each filter returns
// the first vector in `[vector, end)` that has such a node, or `end`, for far less than a full count costs.
import { majority, parity, VECTOR_BYTES } from './vectors';

export function nextInThreeOfFour(bitmaps: Addresses, vector: i32, end: i32): i32 {
  const first = bitmaps[0];
  const second = bitmaps[1];
  const third = bitmaps[2];
  const fourth = bitmaps[3];
  for (; vector < end; vector++) {
    const at = <usize>vector * VECTOR_BYTES;
    const a = v128.load(first + at);
    const b = v128.load(second + at);
    const c = v128.load(third + at);
    const d = v128.load(fourth + at);
    const three = v128.or(v128.and(v128.and(a, b), v128.or(c, d)), v128.and(v128.and(c, d), v128.or(a, b)));
    if (v128.any_true(three)) break;
  }
  return vector;
}

export function nextInFourOfEight(bitmaps: Addresses, vector: i32, end: i32): i32 {
  const addresses = bitmaps.addressOf(0);
  for (; vector < end; vector++) {
    const at = <usize>vector * VECTOR_BYTES;
    const a = v128.load(load<usize>(addresses, 0) + at);
    const b = v128.load(load<usize>(addresses, 4) + at);
    const c = v128.load(load<usize>(addresses, 8) + at);
    const d = v128.load(load<usize>(addresses, 12) + at);
    const e = v128.load(load<usize>(addresses, 16) + at);
    const f = v128.load(load<usize>(addresses, 20) + at);
    const g = v128.load(load<usize>(addresses, 24) + at);
    const h = v128.load(load<usize>(addresses, 28) + at);
    // Each carry stands for two, so four are two carries.
    const carryA = majority(a, b, c);
    const carryB = majority(d, e, f);
    const onesA = parity(a, b, c);
    const onesB = parity(d, e, f);
    const carryC = majority(onesA, onesB, g);
    const carryD = v128.and(parity(onesA, onesB, g), h);
    const four = v128.or(majority(carryA, carryB, carryC), v128.and(parity(carryA, carryB, carryC), carryD));
    if (v128.any_true(four)) break;
  }
  return vector;
}
