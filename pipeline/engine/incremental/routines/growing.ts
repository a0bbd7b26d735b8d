/** Lengthens lists. Each may replace the arrays of the list or pool that it is given. */
import type { i32, Ints } from '../../../wasm/portable.js';
import { capacityOf, growth } from './host.js';
import type { List, RoomyPool } from './structs.js';

/** Returns its values, with room for this many. */
// @inline
export function room(list: List, length: i32): Ints {
  if (length > capacityOf(list.values)) growth.list(list, length);
  return list.values;
}

/** Returns its values, for the caller to write the new ones. */
// @inline
export function extend(list: List, count: i32): Ints {
  list.length += count;
  return room(list, list.length);
}

export function push(list: List, value: i32): void {
  const values = extend(list, 1);
  values[list.length - 1] = value;
}

export function append(list: List, source: Ints, start: i32, end: i32): void {
  let to = list.length;
  const values = extend(list, end - start);
  for (let at = start; at < end; at++) values[to++] = source[at];
}

/** As `ListPool.resize`, but it never packs a pool that has shrunk. */
export function resize<P extends RoomyPool>(pool: P, list: i32, length: i32, most: i32): void {
  if (length > pool.lengths[list] && length > pool.rooms[list]) growth.pool(pool, list, length, most);
  pool.size += length - pool.lengths[list];
  pool.lengths[list] = length;
}
