// A thread's output. A routine stops once a slice is full, and the host empties it.
import { Ints, unbound } from '../../../wasm/assembly/arrays';

/** Has room for a slice and for all that one more probe can add. */
export let rows = unbound<Ints>();
export let rowsInSlice: i32;
export let rowCount: i32;
/** Pairs looked at since the host last asked. */
export let comparisons: f64;

export function addRow(node: i32, neighbor: i32, overlap: i32): void {
  const row = rows.from(3 * rowCount++);
  row[0] = node;
  row[1] = neighbor;
  row[2] = overlap;
}

export function addPair(nodeA: i32, nodeB: i32, overlap: i32): void {
  addRow(min(nodeA, nodeB), max(nodeA, nodeB), overlap);
}

export function sliceIsFull(): bool {
  return rowCount >= rowsInSlice;
}

export function countComparisons(count: f64): void {
  comparisons += count;
}
