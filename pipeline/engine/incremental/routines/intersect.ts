/** A node's overlap with a few others, one pair at a time. */
import { countShared, LOPSIDED, prefetch } from '../../../similarity/sets/list-reads.js';
import { min, type Bytes, type i32, type Ints, type u8 } from '../../../wasm/portable.js';
import { SET_PRICE } from './prices.js';
import { isStored, rowOf } from './stored-overlaps.js';
import type { Index, Tally } from './structs.js';
import { clear, put } from './tally.js';

export function costOfIntersecting(index: Index, others: Tally): number {
  const lengths = index.store.rows.lengths;
  const nodes = others.nodes;
  let cost = SET_PRICE * others.length;
  for (let at = 0; at < others.length; at++)
    cost += isStored(index.cache, nodes[at]) ? 0 : lengths[nodes[at]] >> 2;
  return cost;
}

/** Fills a tally with the node's overlaps with the others. */
export function intersectEach(index: Index, node: i32, others: Tally, into: Tally): void {
  const rows = index.store.rows;
  const cache = index.cache;
  const cells = rows.cells;
  const size = rows.lengths[node];
  const start = rows.starts[node];
  index.prefetched ^= prefetch(rows, 1, others.nodes, 0, others.length, 2);
  clear(into);
  let isMarked = false;
  let work = 0;
  for (let at = 0; at < others.length; at++) {
    const other = others.nodes[at];
    if (isStored(cache, other)) {
      put(into, other, cache.cells[rowOf(cache, other) + node]);
      continue;
    }
    const otherSize = rows.lengths[other];
    work += SET_PRICE + (min(otherSize, LOPSIDED * size) >> 2);
    if (otherSize > LOPSIDED * size) {
      put(into, other, countShared(rows, other, cells, start, start + size));
      continue;
    }
    if (!isMarked) setMarks(index.marks, cells, start, start + size, 1);
    isMarked = true;
    put(into, other, countMarked(index.marks, cells, rows.starts[other], rows.starts[other] + otherSize));
  }
  if (isMarked) setMarks(index.marks, cells, start, start + size, 0);
  index.work += isMarked ? work + size : work;
}

function setMarks(marks: Bytes, cells: Ints, start: i32, end: i32, mark: u8): void {
  for (let at = start; at < end; at++) marks[cells[at]] = mark;
}

// @inline
function countMarked(marks: Bytes, cells: Ints, at: i32, end: i32): i32 {
  let count = 0;
  for (; at + 4 <= end; at += 4)
    count =
      (count + marks[cells[at]] + marks[cells[at + 1]] + marks[cells[at + 2]] + marks[cells[at + 3]]) | 0;
  for (; at < end; at++) count += marks[cells[at]];
  return count;
}
