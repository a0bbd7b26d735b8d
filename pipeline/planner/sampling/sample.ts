/** The true neighbours of some seeded nodes. The order in which threads deliver rows leaves no trace in it. */
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { mix } from '../../similarity/ids/hash.js';
import type { Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
import { ROW_WIDTH, sizeOf, type SetTable } from '../../similarity/sets/columns.js';
import { Threshold } from '../../similarity/threshold.js';
import { pairKey } from '../../similarity/weights.js';
import { ThinnedRows } from './thinned-rows.js';

/** Top-k samples shrink until their lists hold no more than this. */
const MOST_LISTED = 2 ** 23;
const LEAST_NODES = 16;

export interface SampleRequest {
  readonly query: Query;
  readonly seed: number;
  readonly nodes: number;
  /** Threshold mode: pairs are thinned evenly to at most this many. */
  readonly mostPairs: number;
  /** Top-k mode: how far past the k-th to look for neighbours that tie with it. Missing some understates recall. */
  readonly mostTies: number;
}

/** Sampled node `i` has the neighbours `[starts[i], starts[i + 1])`. In top-k mode they come best first. */
export interface Sample {
  readonly nodes: Int32Array;
  readonly starts: Int32Array;
  readonly neighbors: Int32Array;
  readonly overlaps: Int32Array;
  /** How many of its neighbours a node has to find: all, or as many as its top-k list is long. */
  readonly wanted: Int32Array;
  /** The same before thinning. */
  readonly degrees: Int32Array;
  /** The share of all nodes that was drawn, and the share of their pairs that was kept. */
  readonly nodeShare: number;
  readonly pairShare: number;
  /** What the probes looked at. */
  readonly comparisons: number;
}

export function drawSample(indexed: IndexedGraph, request: SampleRequest): Sample {
  const { graph } = indexed;
  const { query, seed, mostTies } = request;
  const { topK } = query;
  const listed = topK === undefined ? 1 : Math.min(topK + mostTies, graph.nodeCount);
  const { roles } = graph.sets;
  const nodeAt = roles ? graph.nodeAt.filter((node) => roles[node] & QUERY) : graph.nodeAt;
  const nodes = drawNodes(
    { nodeAt },
    Math.min(request.nodes, Math.max(MOST_LISTED / listed, LEAST_NODES)),
    seed,
  );
  const places = new Int32Array(graph.nodeCount);
  for (let place = 0; place < nodes.length; place++) places[nodes[place]] = place;

  const kept = new ThinnedRows(topK === undefined ? request.mostPairs : Infinity, seed);
  const degrees = new Int32Array(nodes.length);
  const belongs = resultTest(graph.sets, query, nodes.length);
  let comparisons = 0;
  for (const slice of indexed
    .indexFor(query)
    .probe(nodes, topK === undefined ? query : { ...query, topK: listed })) {
    const { cells } = slice;
    comparisons += slice.comparisons;
    for (let at = 0; at < cells.length; at += ROW_WIDTH) {
      const place = places[cells[at]];
      if (belongs && !belongs(place, degrees[place], cells, at)) continue;
      degrees[place]++;
      kept.offer(place, cells[at + 1], cells[at + 2]);
    }
  }
  const lists = kept.byPlace(nodes.length);
  const cut = (count: number) => Math.min(count, topK ?? count);
  return {
    ...lists,
    nodes,
    wanted: degrees.map((_, place) => cut(lists.starts[place + 1] - lists.starts[place])),
    degrees: degrees.map(cut),
    nodeShare: nodes.length === nodeAt.length ? 1 : nodes.length / nodeAt.length,
    pairShare: kept.share,
    comparisons,
  };
}

/** One node from each of `count` equal stretches of the order by size, so that every size has its share. */
export function drawNodes({ nodeAt }: Pick<KernelGraph, 'nodeAt'>, count: number, seed: number): Int32Array {
  const nodeCount = nodeAt.length;
  if (2 * count > nodeCount) return nodeAt.slice();
  const nodes = new Int32Array(count);
  const stretch = nodeCount / nodes.length;
  return nodes.map((_, index) => {
    const [first, end] = [
      Math.floor(index * stretch),
      Math.min(Math.floor((index + 1) * stretch), nodeCount),
    ];
    return nodeAt[first + (mix(mix(seed) + index) % (end - first))];
  });
}

/** Tells a probed row that counts from one that does not, where there can be any: past the ties, or a hair under the threshold. */
function resultTest(sets: SetTable, query: Query, places: number) {
  const threshold = new Threshold(query);
  const { topK = Infinity } = query;
  if (topK === Infinity && threshold.doublesSuffice(sets.dimensionIds.count)) return undefined;
  const kthKeys = new Float64Array(places);
  return (place: number, rank: number, cells: Int32Array, at: number): boolean => {
    const size = sizeOf(sets, cells[at]);
    const neighborSize = sizeOf(sets, cells[at + 1]);
    const key = pairKey(threshold.measure, sets, cells[at], cells[at + 1], cells[at + 2]);
    if (rank + 1 === topK) kthKeys[place] = key;
    return (
      key >= kthKeys[place] && (query.weighted === true || threshold.isMet(cells[at + 2], size, neighborSize))
    );
  };
}

export function overlapOf({ members, offsets }: SetTable, first: number, second: number): number {
  let overlap = 0;
  for (let a = offsets[first], b = offsets[second]; a < offsets[first + 1] && b < offsets[second + 1];) {
    const difference = members[a] - members[b];
    if (difference === 0) overlap++;
    if (difference <= 0) a++;
    if (difference >= 0) b++;
  }
  return overlap;
}
