// A thread's output.
import { output } from '../../../../wasm/layouts';

export function addRow(node: i32, neighbor: i32, overlap: i32): void {
  const row = output.rows.from(3 * output.rowCount++);
  row[0] = node;
  row[1] = neighbor;
  row[2] = overlap;
}

export function addPair(nodeA: i32, nodeB: i32, overlap: i32): void {
  addRow(min(nodeA, nodeB), max(nodeA, nodeB), overlap);
}

export function sliceIsFull(): bool {
  return output.rowCount >= output.rowsInSlice;
}

export function countComparisons(count: f64): void {
  output.comparisons += count;
}
