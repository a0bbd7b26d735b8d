/** All of a set's overlaps at once, by counting the postings of its dimensions. A result holds until the next call. */
import { TARGET } from '../../../similarity/roles.js';
import { countShared, prefetch } from '../../../similarity/sets/list-reads.js';
import { clearInts, copyInts, type i32 } from '../../../wasm/portable.js';
import { append } from './growing.js';
import { questions } from './host.js';
import { LIST_PRICE } from './prices.js';
import { rowOf } from './stored-overlaps.js';
import type { Index, List, Tally } from './structs.js';
import { addPostings, clear, countPostings } from './tally.js';

/** Copies the node's set into `dimensions`. */
export function takeSet(index: Index, node: i32): void {
  const rows = index.store.rows;
  index.dimensions.length = 0;
  append(index.dimensions, rows.cells, rows.starts[node], rows.starts[node] + rows.lengths[node]);
}

/** Whether probing the node costs less than this. */
export function costsUnder(index: Index, node: i32, limit: number): boolean {
  const store = index.store;
  const frequencies = store.frequencies;
  const size = store.rows.lengths[node];
  let cells = store.rows.cells;
  let at = store.rows.starts[node];
  let end = at + size;
  let left = limit - LIST_PRICE * size;
  // A target alone is compared only with the queries, which are one row's share.
  if (store.roles[node] === TARGET) left *= index.partitions;
  if (left > 0 && index.threshold.leastKey > 0) {
    takeSet(index, node);
    cells = index.dimensions.values;
    at = 0;
    end = questions.splitHot(index, size, size);
  }
  for (; at < end && left > 0; at++) left -= frequencies[cells[at]];
  return left > 0;
}

/** Of `dimensions`, which it reorders. It may leave out the nodes with which a set of `leastSize` or more falls short of the threshold. */
export function probe(index: Index, leastSize: i32, self: i32, roles: i32): Tally {
  const store = index.store;
  const tally = index.probed;
  const values = index.dimensions.values;
  const length = index.dimensions.length;
  const count = index.threshold.leastKey > 0 ? questions.splitHot(index, length, leastSize) : length;
  index.prefetched ^= prefetch(store.postings, 1, values, 0, count, 2);
  let postings = 0;
  for (let at = 0; at < count; at++) postings += store.frequencies[values[at]];
  // Counting postings without listing their nodes pays once they are half as many as all nodes.
  if (count === length && index.met === null && postings > store.nodeIds.count >> 1) {
    clearInts(index.dense.counts, store.nodeIds.count);
    return addDensely(index, index.dimensions, self, roles);
  }
  clear(tally);
  index.work += LIST_PRICE * count + addPostings(tally, store.postings, values, count, self, roles);
  for (let at = 0; count < length && at < tally.length; at++)
    tally.counts[tally.nodes[at]] += countShared(store.rows, tally.nodes[at], values, count, length);
  return tally;
}

/** For a node whose row is stored: its overlaps, with some dimensions that it has lost. */
export function readStored(index: Index, node: i32, lost: List): Tally {
  copyInts(index.dense.counts, index.cache.cells, rowOf(index.cache, node), index.store.nodeIds.count);
  return addDensely(index, lost, node, index.store.roles[node]);
}

function addDensely(index: Index, dimensions: List, self: i32, roles: i32): Tally {
  const store = index.store;
  const dense = index.dense;
  countPostings(dense.counts, store.postings, dimensions.values, dimensions.length, roles);
  if (self >= 0) dense.counts[self] = 0;
  for (let at = 0; at < dimensions.length; at++)
    index.work += LIST_PRICE + store.frequencies[dimensions.values[at]];
  for (let node = dense.length; node < store.nodeIds.count; node++) dense.nodes[node] = node;
  dense.length = store.nodeIds.count;
  return dense;
}
