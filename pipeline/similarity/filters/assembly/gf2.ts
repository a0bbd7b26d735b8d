// Linear equations over GF(2), and their solutions as an affine space: an origin plus any sum of basis vectors.
// An equation is one word: its coefficients in the low bits and its constant in the top bit.
import { Longs, unbound } from '../../../wasm/assembly/arrays';
import { lowBits } from './random';

export const CONSTANT: u64 = (<u64>1) << 63;

/** Unknown → the equation whose highest unknown it is. */
export let pivots = unbound<Longs>();
export let basis = unbound<Longs>();
let pivoted: u64 = 0;

export function clearEquations(): void {
  pivoted = 0;
}

/** One step of Gaussian elimination. False when the equation contradicts the earlier ones. */
export function addEquation(equation: u64): bool {
  while (equation & ~CONSTANT) {
    const unknown = 63 - clz(equation & ~CONSTANT);
    if (((pivoted >> unknown) & 1) === 0) {
      pivots[<i32>unknown] = equation;
      pivoted |= (<u64>1) << unknown;
      return true;
    }
    equation ^= pivots[<i32>unknown];
  }
  return equation === 0;
}

/** Lists the solutions of the equations so far, as `listSpace` does. */
export function listSolutions(unknowns: i32, out: Longs, room: i32): f64 {
  let freeCount = 0;
  for (let free = lowBits(unknowns) & ~pivoted; free !== 0; free &= free - 1) {
    basis[freeCount++] = substitute(free & -free);
  }
  return listSpace(substitute(CONSTANT) ^ CONSTANT, freeCount, out, room);
}

/** Sets the pivots' unknowns, lowest first, so that every equation holds. */
function substitute(solution: u64): u64 {
  for (let left = pivoted; left !== 0; left &= left - 1) {
    const unknown = ctz(left);
    solution |= (popcnt(pivots[<i32>unknown] & solution) & 1) << unknown;
  }
  return solution;
}

/** Returns the size of the space, and lists it if it fits: in Gray code order, one XOR a point. */
export function listSpace(origin: u64, freeCount: i32, out: Longs, room: i32): f64 {
  const count = (<i64>1) << freeCount;
  if (count > room) return <f64>count;
  out[0] = origin;
  for (let step = 1; step < <i32>count; step++) out[step] = origin ^= basis[ctz(step)];
  return <f64>count;
}
