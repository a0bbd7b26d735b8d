// The live kernel: the routines that the host calls, compiled to WebAssembly.
import { report } from '../journal';
import { Join } from '../structs';
import { refill as refillList, update as updateLists } from '../update';
import { useIdsOf } from './host';

export { report };

export function update(join: Join, way: i32): void {
  useIdsOf(join.index.store);
  updateLists(join, way);
}

export function refill(join: Join, node: i32): void {
  useIdsOf(join.index.store);
  refillList(join, node);
}

// @external('math', 'pow')
declare function pow(base: f64, exponent: f64): f64;

/** It stands for `raised` here, where sizes are not known ahead. The host does the arithmetic, so both get the same doubles. */
export function raisedOnDemand(powers: Doubles, size: f64, which: i32): f64 {
  const exponents = load<i32>(changetype<usize>(powers) - 4) - 2;
  if (Math.floor(size) !== size || 2 * size >= exponents) return pow(size, powers[exponents + which]);
  const at = 2 * <i32>size + which;
  if (powers[at] === 0) powers[at] = pow(size, powers[exponents + which]);
  return powers[at];
}
