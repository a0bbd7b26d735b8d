// The sets, ordered by size and then by id. A node's place in that order is its position.
import { Ints, unbound } from '../../../wasm/assembly/arrays';
import { overlapOf } from './overlap';

export let nodeCount: i32;
export let largestSize: i32;
export let offsets = unbound<Ints>();
export let members = unbound<Ints>();
/** Position → node number, which orders as ids do. */
export let nodeAt = unbound<Ints>();
/** Size → the first position with at least that size, up to `largestSize + 1`. */
export let firstOfSize = unbound<Ints>();

export function sizeAt(position: i32): i32 {
  return offsets[position + 1] - offsets[position];
}

/** The first position of a set larger than `size`, which may be huge. */
export function firstAbove(size: f64): i32 {
  return firstOfSize[<i32>min(max(size, 0), <f64>largestSize) + 1];
}

export function overlapAt(a: i32, b: i32): i32 {
  return overlapOf(members.from(offsets[a]), sizeAt(a), members.from(offsets[b]), sizeAt(b));
}
