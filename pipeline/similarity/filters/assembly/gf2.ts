// Linear equations over GF(2), and their solutions as an affine space: an origin plus any sum of basis vectors.
// An equation is one word: its coefficients in the low bits and its constant in the top bit.
import { filter } from '../../../wasm/layouts';
import { lowBits } from './random';

export const CONSTANT: u64 = (<u64>1) << 63;

export function clearEquations(): void {
  filter.pivoted = 0;
}

/** One step of Gaussian elimination. False when the equation contradicts the earlier ones. */
export function addEquation(equation: u64): bool {
  while (equation & ~CONSTANT) {
    const unknown = 63 - clz(equation & ~CONSTANT);
    if (((filter.pivoted >> unknown) & 1) === 0) {
      filter.pivots[<i32>unknown] = equation;
      filter.pivoted |= (<u64>1) << unknown;
      return true;
    }
    equation ^= filter.pivots[<i32>unknown];
  }
  return equation === 0;
}

/** Lists the solutions of the equations so far, as `listSpace` does. */
export function listSolutions(unknowns: i32, out: Longs, room: i32): f64 {
  let freeCount = 0;
  for (let free = lowBits(unknowns) & ~filter.pivoted; free !== 0; free &= free - 1) {
    filter.basis[freeCount++] = substitute(free & -free);
  }
  return listSpace(substitute(CONSTANT) ^ CONSTANT, freeCount, out, room);
}

/** Sets the pivots' unknowns, lowest first, so that every equation holds. */
function substitute(solution: u64): u64 {
  for (let left = filter.pivoted; left !== 0; left &= left - 1) {
    const unknown = ctz(left);
    solution |= (popcnt(filter.pivots[<i32>unknown] & solution) & 1) << unknown;
  }
  return solution;
}

/** Returns the size of the space, and lists it if it fits: in Gray code order, one XOR a point. */
export function listSpace(origin: u64, freeCount: i32, out: Longs, room: i32): f64 {
  const count = (<i64>1) << freeCount;
  if (count > room) return <f64>count;
  out[0] = origin;
  for (let step = 1; step < <i32>count; step++) out[step] = origin ^= filter.basis[ctz(step)];
  return <f64>count;
}
