/** What flows between the stages of a bounded run: typed arrays of numbered ids. */
import type { IdList } from '../ids/id-list.js';
import type { Measure } from '../measure.js';

/** Edge `i` joins `nodes[i]` to `dimensions[i]`. The batches of a run share their id lists, and are not reused. */
export interface EdgeColumns {
  readonly nodeIds: IdList;
  readonly dimensionIds: IdList;
  readonly nodes: Int32Array;
  readonly dimensions: Int32Array;
}

/**
 * Every non-empty set. Nodes are numbered in the byte order of their ids, so numbers compare as ids do.
 * Node `i` has `members[offsets[i] .. offsets[i + 1])`, ascending and distinct.
 */
export interface SetTable {
  readonly nodeIds: IdList;
  readonly dimensionIds: IdList;
  readonly offsets: Int32Array;
  readonly members: Int32Array;
}

export const ROW_WIDTH = 3;

/** Result rows. Row `i` is node, neighbor and overlap at `cells[3i .. 3i + 3)`. */
export interface RowBlock {
  readonly sets: SetTable;
  readonly measure: Measure;
  readonly count: number;
  /** Empty in a run that only counts. */
  readonly cells: Int32Array;
}

export function sizeOf({ offsets }: SetTable, node: number): number {
  return offsets[node + 1] - offsets[node];
}

/** Closes up `cells` in place, and returns the part that holds the rows kept. */
export function keepRows(
  cells: Int32Array,
  keeps: (node: number, neighbor: number, overlap: number) => boolean,
): Int32Array {
  let kept = 0;
  for (let at = 0; at < cells.length; at += ROW_WIDTH) {
    if (!keeps(cells[at], cells[at + 1], cells[at + 2])) continue;
    for (let column = 0; column < ROW_WIDTH; column++) cells[kept++] = cells[at + column];
  }
  return cells.subarray(0, kept);
}
