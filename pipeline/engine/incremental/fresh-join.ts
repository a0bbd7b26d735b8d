/** A start or a restore needs the whole result, and there the bounded kernel is far faster than a probe for each node. */
import type { LocalNode } from '../../../schemas/records.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import type { Query } from '../../similarity/query.js';
import { ROW_WIDTH, type SetTable } from '../../similarity/sets/columns.js';
import type { Threshold } from '../../similarity/threshold.js';
import { ExactIndex } from '../batch/exact-index.js';
import { KernelGraph } from '../batch/kernel-graph.js';
import type { LiveIndex } from './live-index.js';
import { SLICE_ROWS } from './live-join.js';

/** With fewer nodes, setting up that kernel costs more than it saves. */
const LEAST_NODES = 1024;

/** Whether it can join the residents and these arrivals. It compares doubles, and knows nothing of cells or buckets. */
export function suitsFreshJoin(
  index: LiveIndex,
  threshold: Threshold,
  arrivals: readonly LocalNode[] = [],
): boolean {
  if (!index.allMeet || index.nodes.size + arrivals.length < LEAST_NODES) return false;
  const largestHeld = index.sizes.reduce((largest, size) => Math.max(largest, size), 0);
  return threshold.doublesSuffice(
    arrivals.reduce((largest, { dimensions }) => Math.max(largest, dimensions.length), largestHeld),
  );
}

/** Joins the residents. Rows are a slot, a neighbour's slot and their overlap: each pair once, or each list in order. */
export function* freshJoin(index: LiveIndex, query: Query): Iterable<Int32Array> {
  const { ids } = index.nodes;
  const slots = Array.from(index.nodes, ([, slot]) => slot).sort((a, b) => compareIds(ids[a], ids[b]));
  const graph = new KernelGraph(setTableOf(index, slots), 1);
  try {
    for (const { count, cells, comparisons } of new ExactIndex(graph).join(query)) {
      index.comparisons += comparisons;
      const end = ROW_WIDTH * count;
      for (let at = 0; at < end; at += ROW_WIDTH) {
        cells[at] = slots[cells[at]];
        cells[at + 1] = slots[cells[at + 1]];
      }
      let start = 0;
      do yield cells.subarray(start, Math.min(end, (start += ROW_WIDTH * SLICE_ROWS)));
      while (start < end);
    }
  } finally {
    graph.close();
  }
}

function setTableOf({ dimensions, sizes }: LiveIndex, slots: readonly number[]): SetTable {
  const { cells, starts, size } = dimensions.rows;
  const offsets = new Int32Array(slots.length + 1);
  const members = new Int32Array(size / 2);
  let end = 0;
  for (const [node, slot] of slots.entries()) {
    for (let at = 0; at < sizes[slot]; at++) members[end++] = cells[starts[slot] + 2 * at];
    offsets[node + 1] = end;
  }
  // The exact join needs the number of ids, not their text.
  const unnamed = (count: number) => ({ count, bytes: Buffer.alloc(0), offsets: new Uint32Array(count + 1) });
  const dimensionIds = unnamed(dimensions.postings.lengths.length);
  return { nodeIds: unnamed(slots.length), dimensionIds, offsets, members };
}
