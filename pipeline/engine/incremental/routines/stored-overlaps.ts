/** Reads the rows of an `OverlapCache`, and keeps them current. */
import { canPair } from '../../../similarity/roles.js';
import { countShared, endFor, NODE_BITS, startFor } from '../../../similarity/sets/list-reads.js';
import type { i32, Ints } from '../../../wasm/portable.js';
import { room } from './growing.js';
import { LOOKUP_PRICE } from './prices.js';
import type { Cache, Delta, Index, List } from './structs.js';

// @inline
function bitOf(bits: Ints, at: i32): i32 {
  return (bits[at >> 5] >>> (at & 31)) & 1;
}

// @inline
export function isStored(cache: Cache, node: i32): boolean {
  return bitOf(cache.bits, node) === 1;
}

/** Where in `cells` a stored node's row begins. */
// @inline
export function rowOf(cache: Cache, node: i32): i32 {
  return (cache.places[node] - 1) * cache.width;
}

/** Call it once the store has taken the delta. */
export function shiftStored(index: Index, delta: Delta): void {
  const cache = index.cache;
  if (cache.nodes.length === 0) return;
  shift(index, delta.node, delta.removed, -1);
  shift(index, delta.node, delta.added, 1);
  if (isStored(cache, delta.node)) cache.cells[rowOf(cache, delta.node) + delta.node] = 0;
}

/** An edge moves only the overlaps of its node with the holders of its dimension. */
function shift(index: Index, node: i32, dimensions: List, by: i32): void {
  const store = index.store;
  const cache = index.cache;
  const stored = cache.nodes;
  const roles = store.roles[node];
  for (let which = 0; which < dimensions.length; which++) {
    const start = startFor(store.postings, dimensions.values[which], roles);
    const end = endFor(store.postings, dimensions.values[which], roles);
    if (isStored(cache, node) || end - start <= LOOKUP_PRICE * stored.length) {
      shiftHolders(cache, node, store.postings.cells, start, end, by);
      index.work += 4 * (end - start);
      continue;
    }
    for (let at = 0; at < stored.length; at++) {
      const other = stored.values[at];
      if (canPair(roles, store.roles[other]))
        cache.cells[at * cache.width + node] +=
          by * countShared(store.rows, other, dimensions.values, which, which + 1);
    }
    index.work += LOOKUP_PRICE * stored.length;
  }
}

function shiftHolders(cache: Cache, node: i32, holders: Ints, start: i32, end: i32, by: i32): void {
  const column = room(cache.column, 2 * cache.nodes.length + 2);
  const cells = cache.cells;
  const bits = cache.bits;
  let length = 0;
  for (let at = start; at < end; at++) {
    const holder = holders[at] & NODE_BITS;
    column[length] = holder;
    length += 2 * bitOf(bits, holder);
  }
  // Each cell of a column misses the cache. A pass that writes none of them lets those misses overlap.
  for (let at = 0; at < length; at += 2) {
    const cell = rowOf(cache, column[at]) + node;
    column[at] = cell;
    column[at + 1] = cells[cell];
  }
  for (let at = 0; at < length; at += 2) cells[column[at]] = column[at + 1] + by;
  if (!isStored(cache, node)) return;
  for (let at = start, row = rowOf(cache, node); at < end; at++) cells[row + (holders[at] & NODE_BITS)] += by;
}
