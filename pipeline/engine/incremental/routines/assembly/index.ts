// The live kernel: the routines that the host calls, compiled to WebAssembly.
import { report } from '../journal';
import { Join } from '../structs';
import { refill as refillList, update as updateLists } from '../update';
import { capacityOf, useIdsOf } from './host';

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
// @inline
export function raisedOnDemand(powers: Doubles, size: f64, which: i32): f64 {
  const at = 2 * <i32>size + which;
  const known = size < (capacityOf(powers) >> 1) - 1 && <f64>(<i32>size) === size ? powers[at] : -1;
  return known > 0 ? known : raise(powers, size, which, known === 0);
}

function raise(powers: Doubles, size: f64, which: i32, remembers: bool): f64 {
  const power = pow(size, powers[capacityOf(powers) - 2 + which]);
  if (remembers) powers[2 * <i32>size + which] = power;
  return power;
}
