/** The buckets of the subsets form. Once they are filled, the exact join looks pairs up there in place of most of its sweep. */
import { MOST_SUBSETS, mostHot, subsetWords } from '../../similarity/filters/subsets.js';
import type { FilterSetting } from '../../similarity/plan.js';
import type { ExactIndex } from './exact-index.js';
import type { KernelGraph } from './kernel-graph.js';

/** With four slots for each node, a slot's entries mostly share a cache line. */
const SLOT_BITS_PER_NODE = 2;

const positionBitsOf = (nodeCount: number) => 32 - Math.clz32(nodeCount | 1);

export function subsetTableBytes(nodeCount: number, survivors: number): number {
  return 4 * (2 ** (positionBitsOf(nodeCount) + SLOT_BITS_PER_NODE) + survivors);
}

/** For subsets of so many rows, the position after the last that has buckets. */
export function keyedEnds({ workspace, nodeCount }: KernelGraph): (rows: number) => number {
  const firsts = workspace.ints(MOST_SUBSETS + 2).fill(nodeCount);
  workspace.exports.findFirstWithHot(firsts.byteOffset, MOST_SUBSETS + 1);
  return (rows) => Math.min(...firsts.subarray(mostHot(rows) + 1));
}

/** Pauses now and then, and returns the number of survivors. */
export function* fillSubsetTable(
  graph: KernelGraph,
  { hot }: ExactIndex,
  { rows, equations, bits, iterations }: FilterSetting,
  seed: number,
): Generator<undefined, number> {
  const { workspace, pool, sets, nodeCount } = graph;
  const keyedEnd = keyedEnds(graph)(Number(rows));
  const positionBits = positionBitsOf(nodeCount);
  const slotBits = positionBits + SLOT_BITS_PER_NODE;
  const { buffer, byteOffset } = workspace.share(subsetWords(sets.dimensionIds, hot, seed));
  const words = new BigUint64Array(buffer, byteOffset, hot.length);
  const masks = { testMask: 2 ** equations - 1, keyMask: 2 ** 32 - 2 ** (32 - bits) };
  const table = {
    keyedEnd,
    positionBits,
    slotBits,
    starts: workspace.touched(Int32Array, 2 ** slotBits + 1),
  };
  const room = MOST_SUBSETS + 2;
  workspace.write('subsets', { rows: Number(rows), iterations, words, ...masks, ...table }, () => ({
    ownWords: workspace.longs(room),
    sums: workspace.longs(room),
    spareSums: workspace.longs(room),
    keys: workspace.ints(room),
    places: workspace.ints(room),
  }));
  yield* pool.runWithoutRows({ routine: 'countKeys', items: keyedEnd, grain: 1024 });
  const survivors = workspace.exports.layOutKeys();
  workspace.write('subsets', { entries: workspace.ints(survivors + 4) });
  yield* pool.runWithoutRows({ routine: 'fillKeys', items: keyedEnd, grain: 1024 });
  return survivors;
}
