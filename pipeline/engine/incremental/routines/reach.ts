/**
 * The lists in which a node's change can move its score. Under the measures that ignore a large neighbour's size, nearly
 * every list holds the largest sets, and a change to one of those reaches few.
 */
import { min, type i32, type Ints } from '../../../wasm/portable.js';
import { addHolders, sizeBefore } from './overlaps.js';
import type { Delta, Index } from './structs.js';
import { clear } from './tally.js';

const NO_SIZE: i32 = 0x7fffffff;

/** Leaves in `gains` the nodes whose overlaps a delta may have moved. */
export function markHolders(index: Index, delta: Delta): void {
  clear(index.gains);
  addHolders(index, delta.node, delta.added);
  addHolders(index, delta.node, delta.removed);
}

/** A delta reaches the nodes that this leaves in `gains`, and any set larger than the size that it returns. */
export function reachOf(index: Index, delta: Delta): i32 {
  const measure = index.threshold.measure;
  if (measure.own + measure.least === 0 || measure.isWeighted || index.met !== null) return 0;
  markHolders(index, delta);
  const size = index.store.rows.lengths[delta.node];
  return measure.own > 0 ? NO_SIZE : min(size, sizeBefore(delta, size));
}

/** Reorders some nodes, and returns where those that are reached start. */
export function moveReachedToEnd(index: Index, reach: i32, nodes: Ints, start: i32, end: i32): i32 {
  if (reach === 0) return start;
  const counts = index.gains.counts;
  const sizes = index.store.rows.lengths;
  for (let at = end - 1; at >= start; at--) {
    const node = nodes[at];
    if (counts[node] === 0 && sizes[node] <= reach) continue;
    nodes[at] = nodes[--end];
    nodes[end] = node;
  }
  return end;
}
