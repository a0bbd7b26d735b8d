/** The sides of a join that a node is on, as bits. */

/** It gets a list of its neighbours. */
export const QUERY = 1;
/** It can be a neighbour. */
export const TARGET = 2;

export function canPair(roles: number, otherRoles: number): boolean {
  return ((roles & QUERY && otherRoles & TARGET) || (roles & TARGET && otherRoles & QUERY)) !== 0;
}
