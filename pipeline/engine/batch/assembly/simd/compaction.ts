// Closes up the kept lanes of a vector, without a branch.

/** For each set of kept lanes, as a mask, those lanes in order. */
// prettier-ignore
const KEPT_LANES = memory.data<i32>([
  0, 0, 0, 0,   0, 0, 0, 0,   1, 0, 0, 0,   0, 1, 0, 0,
  2, 0, 0, 0,   0, 2, 0, 0,   1, 2, 0, 0,   0, 1, 2, 0,
  3, 0, 0, 0,   0, 3, 0, 0,   1, 3, 0, 0,   0, 1, 3, 0,
  2, 3, 0, 0,   0, 2, 3, 0,   1, 2, 3, 0,   0, 1, 2, 3,
], 16);

// @inline
export function keptLanes(keeps: i32): v128 {
  return v128.load(KEPT_LANES + 16 * keeps);
}

/** The swizzle that brings the lanes in `keeps` to the front. */
export function toFront(keeps: i32): v128 {
  return i32x4.add(i32x4.mul(keptLanes(keeps), i32x4.splat(0x04040404)), i32x4.splat(0x03020100));
}

/** Appends a node that had no count, and returns the length. It has no branch, since none could be predicted. */
// @inline
export function listed<Count>(nodes: Ints, length: i32, node: i32, count: Count): i32 {
  nodes[length] = node;
  return length + i32(count === 0);
}
