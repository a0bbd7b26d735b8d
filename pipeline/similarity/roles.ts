/** The sides of a join that a node is on, as bits. This file is compiled twice, as TypeScript and into the kernels. */
import type { i32 } from '../wasm/portable.js';

/** It gets a list of its neighbours. */
export const QUERY: i32 = 1;
/** It can be a neighbour. */
export const TARGET: i32 = 2;

export function canPair(roles: i32, otherRoles: i32): boolean {
  return (roles | otherRoles) === (QUERY | TARGET) && roles !== 0 && otherRoles !== 0;
}
