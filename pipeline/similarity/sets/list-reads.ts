/** Reads the lists of a `ListPool`. This file is compiled twice, as TypeScript and into the live kernel. */
import { lowerBound, max, min, type i32, type Ints } from '../../wasm/portable.js';
import { QUERY, TARGET } from '../roles.js';

export interface Pool {
  cells: Ints;
  starts: Ints;
  lengths: Ints;
}

/** Past this ratio of sizes, searching the longer list beats merging with it. */
export const LOPSIDED: i32 = 12;

/** A posting is a node under a tag for its roles, so that those which are only targets come first, and only queries last. */
export const NODE_BITS: i32 = 0x1fffffff;

export function tagOf(roles: i32): i32 {
  return roles === QUERY ? NODE_BITS + 1 : roles === TARGET ? -NODE_BITS - 1 : 0;
}

/** Where in `cells` the nodes begin that a node of these roles can pair with. */
export function startFor(postings: Pool, dimension: i32, roles: i32): i32 {
  const start = postings.starts[dimension];
  return roles === TARGET ? lowerBound(postings.cells, start, start + postings.lengths[dimension], 0) : start;
}

export function endFor(postings: Pool, dimension: i32, roles: i32): i32 {
  const start = postings.starts[dimension];
  const end = start + postings.lengths[dimension];
  return roles === QUERY ? lowerBound(postings.cells, start, end, tagOf(QUERY)) : end;
}

/** How many of the ascending `values[start .. end)` an ascending list has. */
export function countShared(pool: Pool, list: i32, values: Ints, start: i32, end: i32): i32 {
  const cells = pool.cells;
  const listEnd = pool.starts[list] + pool.lengths[list];
  let shared = 0;
  for (let at = pool.starts[list]; start < end && at < listEnd; start++) {
    const value = values[start];
    if (listEnd - at > LOPSIDED * (end - start)) at = lowerBound(cells, at, listEnd, value);
    else while (at < listEnd && cells[at] < value) at++;
    if (at < listEnd && cells[at] === value) shared++;
  }
  return shared;
}

/**
 * Brings the first two cache lines of some lists into the cache, or four. The loop has no branch to mispredict, so the
 * processor waits for many misses at once. Store the result, or the compiler drops the reads.
 */
export function prefetch<P extends Pool>(
  pool: P,
  width: i32,
  lists: Ints,
  start: i32,
  end: i32,
  lines: i32,
): i32 {
  const cells = pool.cells;
  const starts = pool.starts;
  const lengths = pool.lengths;
  let sum = 0;
  for (let at = start; at < end; at++) {
    const first = width * starts[lists[at]];
    const last = first + max(width * lengths[lists[at]] - 1, 0);
    sum ^= cells[first] ^ cells[min(first + 16, last)];
    if (lines === 4) sum ^= cells[min(first + 32, last)] ^ cells[min(first + 48, last)];
  }
  return sum;
}
