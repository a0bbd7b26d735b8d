// A thread's output.
import { output } from '../../../../wasm/layouts';

/** An `ordered` row starts with the smaller node. */
// @inline
export function putRow(at: i32, node: i32, neighbor: i32, overlap: i32, ordered: bool): void {
  const row = output.rows.addressOf(3 * at);
  const first = ordered ? min(node, neighbor) : node;
  store<i32>(row, first, 0);
  store<i32>(row, first ^ node ^ neighbor, 4);
  store<i32>(row, overlap, 8);
}

export function addRow(node: i32, neighbor: i32, overlap: i32): void {
  putRow(output.rowCount++, node, neighbor, overlap, false);
}

export function addPair(nodeA: i32, nodeB: i32, overlap: i32): void {
  putRow(output.rowCount++, nodeA, nodeB, overlap, true);
}

export function sliceIsFull(): bool {
  return output.rowCount >= output.rowsInSlice;
}

export function countComparisons(count: f64): void {
  output.comparisons += count;
}
