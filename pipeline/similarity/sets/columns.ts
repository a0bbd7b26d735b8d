/** A whole graph, or many rows of a result, as columns: typed arrays of numbered ids. */
import type { Pair } from '../../../schemas/records.js';
import { type IdList, idText } from '../ids/id-list.js';
import type { Measure } from '../measure.js';

/** What edges carry beside their ids, if an option asks for it. Each array has one number for each edge. */
export interface EdgeValues {
  /** Unix milliseconds. */
  readonly times?: Float64Array;
  /** Above 0. */
  readonly weights?: Float64Array;
}

/** Edge `i` joins `nodes[i]` to `dimensions[i]`. The batches of a run share their id lists, and are not reused. */
export interface EdgeColumns extends EdgeValues {
  readonly nodeIds: IdList;
  readonly dimensionIds: IdList;
  readonly nodes: Int32Array;
  readonly dimensions: Int32Array;
}

/**
 * Every non-empty set. Nodes are numbered in the byte order of their ids, so numbers compare as ids do.
 * Node `i` has `members[offsets[i] .. offsets[i + 1])`, ascending and distinct.
 * Values are parallel to `members`. An edge that was given several times has the highest of its times, and the sum of its weights.
 */
export interface SetTable extends EdgeValues {
  readonly nodeIds: IdList;
  readonly dimensionIds: IdList;
  readonly offsets: Int32Array;
  readonly members: Int32Array;
  /** By node: its bits from roles.ts. By default it has both. With roles, an exact join's rows are directed. */
  readonly roles?: Uint8Array;
}

export const ROW_WIDTH = 3;

/** Result rows. Row `i` is node, neighbor and overlap at `cells[3i .. 3i + 3)`. */
export interface RowBlock {
  readonly sets: SetTable;
  readonly measure: Measure;
  readonly count: number;
  /** Empty in a run that only counts. */
  readonly cells: Int32Array;
  /** With weights: each row's rank key. */
  readonly keys?: Float64Array;
}

export function sizeOf({ offsets }: SetTable, node: number): number {
  return offsets[node + 1] - offsets[node];
}

/** Closes up the block's cells in place. */
export function keepRows(
  block: RowBlock,
  keeps: (node: number, neighbor: number, overlap: number) => boolean,
): RowBlock {
  const { cells, keys } = block;
  let kept = 0;
  for (let at = 0; at < cells.length; at += ROW_WIDTH) {
    if (!keeps(cells[at], cells[at + 1], cells[at + 2])) continue;
    if (keys) keys[kept / ROW_WIDTH] = keys[at / ROW_WIDTH];
    for (let column = 0; column < ROW_WIDTH; column++) cells[kept++] = cells[at + column];
  }
  return {
    ...block,
    count: kept / ROW_WIDTH,
    cells: cells.subarray(0, kept),
    keys: keys?.subarray(0, kept / ROW_WIDTH),
  };
}

export function pairAt({ sets, measure, cells, keys }: RowBlock, row: number): Pair {
  const node = cells[ROW_WIDTH * row];
  const neighbor = cells[ROW_WIDTH * row + 1];
  const overlap = cells[ROW_WIDTH * row + 2];
  return {
    node: idText(sets.nodeIds, node),
    neighbor: idText(sets.nodeIds, neighbor),
    score: keys
      ? measure.scoreOfKey(keys[row])
      : measure.score(overlap, sizeOf(sets, node), sizeOf(sets, neighbor)),
    overlap,
  };
}

export function dimensionsOf({ dimensionIds, offsets, members }: SetTable, node: number): string[] {
  return Array.from(members.subarray(offsets[node], offsets[node + 1]), (dimension) =>
    idText(dimensionIds, dimension),
  );
}
