// The loops here take four nodes at a time, and read before they write. Where a processor may not read past a write
// whose address it does not know yet, as on many servers, that is twice as fast.
import { endFor, NODE_BITS, startFor, type Pool } from '../../../similarity/sets/list-reads.js';
import { clearInts, type i32, type Ints } from '../../../wasm/portable.js';
import { capacityOf } from './host.js';
import type { Tally } from './structs.js';

/** Bits of a count of `met`. */
export const BEFORE: i32 = 1;
export const AFTER: i32 = 2;

export function clear(tally: Tally): void {
  const nodes = tally.nodes;
  const counts = tally.counts;
  const length = tally.length;
  tally.length = 0;
  if (length > capacityOf(counts) >> 4) {
    clearInts(counts, capacityOf(counts));
    return;
  }
  // Past the end lie nodes whose counts are 0 already.
  for (let at = 0; at < length; at += 4) {
    const a = nodes[at],
      b = nodes[at + 1],
      c = nodes[at + 2],
      d = nodes[at + 3];
    counts[a] = 0;
    counts[b] = 0;
    counts[c] = 0;
    counts[d] = 0;
  }
}

/** For a node that has no count yet. */
export function put(tally: Tally, node: i32, count: i32): void {
  tally.nodes[tally.length++] = node;
  tally.counts[node] = count;
}

/** Counts each of the dimensions' holders that a node of these roles can pair with, but for that node. Returns how many postings that took. */
export function addPostings(
  tally: Tally,
  postings: Pool,
  dimensions: Ints,
  count: i32,
  self: i32,
  roles: i32,
): i32 {
  const nodes = tally.nodes;
  const counts = tally.counts;
  const cells = postings.cells;
  let length = tally.length;
  let scanned = 0;
  // A count that is not zero keeps it from being listed.
  if (self >= 0) counts[self] = 1;
  for (let index = 0; index < count; index++) {
    const end = endFor(postings, dimensions[index], roles);
    let at = startFor(postings, dimensions[index], roles);
    scanned += end - at;
    for (; at + 4 <= end; at += 4) {
      const a = cells[at] & NODE_BITS,
        b = cells[at + 1] & NODE_BITS,
        c = cells[at + 2] & NODE_BITS,
        d = cells[at + 3] & NODE_BITS;
      const ofA = counts[a],
        ofB = counts[b],
        ofC = counts[c],
        ofD = counts[d];
      counts[a] = ofA + 1;
      counts[b] = ofB + 1;
      counts[c] = ofC + 1;
      counts[d] = ofD + 1;
      length = listed(nodes, listed(nodes, length, a, ofA), b, ofB);
      length = listed(nodes, listed(nodes, length, c, ofC), d, ofD);
    }
    for (; at < end; at++) {
      const node = cells[at] & NODE_BITS;
      const before = counts[node];
      counts[node] = before + 1;
      length = listed(nodes, length, node, before);
    }
  }
  if (self >= 0) counts[self] = 0;
  tally.length = length;
  return scanned;
}

/** Appends a node that had no count, and returns the length. It has no branch, since none could be predicted. */
// @inline
function listed(nodes: Ints, length: i32, node: i32, count: i32): i32 {
  nodes[length] = node;
  return (length + ((count - 1) >>> 31)) | 0;
}

/** The same, but it lists none, which is quicker when most nodes are met. */
export function countPostings(counts: Ints, postings: Pool, dimensions: Ints, count: i32, roles: i32): void {
  const cells = postings.cells;
  for (let index = 0; index < count; index++) {
    const end = endFor(postings, dimensions[index], roles);
    let at = startFor(postings, dimensions[index], roles);
    for (; at + 4 <= end; at += 4) {
      const a = cells[at] & NODE_BITS,
        b = cells[at + 1] & NODE_BITS,
        c = cells[at + 2] & NODE_BITS,
        d = cells[at + 3] & NODE_BITS;
      const ofA = counts[a],
        ofB = counts[b],
        ofC = counts[c],
        ofD = counts[d];
      counts[a] = ofA + 1;
      counts[b] = ofB + 1;
      counts[c] = ofC + 1;
      counts[d] = ofD + 1;
    }
    for (; at < end; at++) counts[cells[at] & NODE_BITS] += 1;
  }
}

/** Keeps the nodes that have a count, and one of these bits in the other tally. */
export function intersect(tally: Tally, other: Tally, bits: i32): void {
  const nodes = tally.nodes;
  const counts = tally.counts;
  let kept = 0;
  for (let at = 0; at < tally.length; at++) {
    const node = nodes[at];
    if ((other.counts[node] & bits) === 0) counts[node] = 0;
    if (counts[node] !== 0) nodes[kept++] = node;
  }
  tally.length = kept;
}
