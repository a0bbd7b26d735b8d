/** The search for a filter of the subsets form. It has no formula for recall: each shape is measured on the sample. */
import { keyedEnds, subsetTableBytes } from '../../engine/batch/subset-table.js';
import { KEY_BITS, subsetCount } from '../../similarity/filters/subsets.js';
import { MAX_ROWS, type FilterSetting } from '../../similarity/plan.js';
import { secondsOf } from '../model/costs.js';
import { fewest } from '../model/recall.js';
import { confirms, expectedRecall, measureRecall } from '../sampling/confidence.js';
import { HotSample } from '../sampling/hot-sample.js';
import { foundBy } from '../sampling/sample-recall.js';
import type { FilterSearch } from './filter-search.js';
import { subsetShapeByHand } from './shapes.js';

/** An iteration then keeps one subset in 64, which is a fine enough step. */
const TEST_BITS = 6;
/** If the first sample's margin costs iterations, it grows to this, as long as that is a small part of the graph. */
const SAMPLE = { nodes: 1024, mostShare: 1 / 200 };
/** The table may take this much of what the kernel has left. Its size is only an estimate. */
const MOST_OF_FREE_BYTES = 0.75;

export interface SubsetChoice {
  readonly filter: FilterSetting;
  readonly expectedRecall: number;
  readonly seconds: number;
}

/** The cheapest that reaches the recall, fits in memory and takes at most `limit` seconds. */
export function searchSubsets(
  search: FilterSearch,
  limit: number,
  availableBytes: number,
): SubsetChoice | undefined {
  const { graph } = search.indexed;
  const keyedEndOf = keyedEnds(graph);
  // Where most sets have too many hot dimensions even for pairs of them, most of the sweep would remain.
  if (limit < Infinity && keyedEndOf(2) < graph.nodeCount / 2) return undefined;
  const cheapest = () => {
    const hot = new HotSample(search.indexed, search.sample, search.query, search.options.seed);
    const room =
      MOST_OF_FREE_BYTES * Math.min(graph.workspace.freeBytes, availableBytes - graph.workspace.usedBytes);
    const { rows: given } = subsetShapeByHand(search.options);
    const allowed = Array.from({ length: Math.min(hot.largest + 1, MAX_ROWS) }, (_, at) => at + 1);
    return (given === undefined ? allowed : [given])
      .map((rows) => rate(search, hot, rows, keyedEndOf(rows)))
      .filter(({ seconds, bytes }) => seconds <= limit && bytes <= room)
      .sort((a, b) => a.seconds - b.seconds)
      .at(0);
  };
  const first = cheapest();
  const hasMargin = first !== undefined && first.filter.iterations > 1;
  if (!hasMargin || SAMPLE.nodes > SAMPLE.mostShare * graph.nodeCount) return first;
  search.growSample(SAMPLE.nodes);
  return cheapest();
}

function rate(search: FilterSearch, hot: HotSample, rows: number, keyedEnd: number) {
  const { sample, options, exactSteps } = search;
  const { nodeCount, positionOf } = search.indexed.graph;
  const { equations = TEST_BITS, bits = KEY_BITS } = subsetShapeByHand(options);
  const collidesAfter = hot.collisions(rows, equations, keyedEnd);
  const measure = (count: number) => measureRecall(sample, foundBy(sample, collidesAfter, count));
  // The least similar pair shares a single subset.
  const shareOf = (count: number) => Math.min(count / 2 ** equations, 1);
  const iterations =
    options.iterations ??
    fewest(2 ** equations, (count) => confirms(measure(count), options.recall, shareOf(count)));

  const found = foundBy(sample, collidesAfter, iterations);
  let [subsets, members, sweeps] = [0, 0, 0];
  for (const [place, node] of sample.nodes.entries()) {
    const size = hot.slots[place].length;
    // A list that has missed a neighbour goes on to those with one dimension less.
    const missed = search.query.topK !== undefined && found[place] < sample.wanted[place];
    const needed = hot.leastOverlaps[place] - Number(missed);
    const isKeyed = positionOf[node] < keyedEnd;
    if (needed <= size) sweeps += isKeyed && needed >= rows ? 1 - keyedEnd / nodeCount : 1;
    if (!isKeyed) continue;
    subsets += subsetCount(size, rows);
    members += subsetCount(size, rows) * (hot.bucketSizes[place].at(rows - 1) ?? 0);
  }
  const scale = nodeCount / Math.max(sample.nodes.length, 1);
  const survivors = scale * shareOf(iterations) * subsets;
  const swept = sweeps / Math.max(hot.sweepingNodes, 1);
  const seconds = secondsOf({
    ...exactSteps,
    sweptNode: swept * (exactSteps.sweptNode ?? 0),
    sweptBit: swept * (exactSteps.sweptBit ?? 0),
    subset: scale * subsets,
    subsetKey: survivors,
    subsetMember: scale * shareOf(iterations) * members + survivors ** 2 / 2 ** bits,
  });
  return {
    filter: { form: 'subsets' as const, equations, bits, rows, iterations },
    expectedRecall: expectedRecall(measure(iterations), shareOf(iterations)),
    seconds,
    bytes: subsetTableBytes(nodeCount, survivors),
  };
}
