/** A graph and a query, reduced to the few numbers that recall and cost are estimated from. */
import type { KernelGraph } from '../../engine/batch/kernel-graph.js';
import { isDirected, measureOf, type Query } from '../../similarity/query.js';
import { sizeOf } from '../../similarity/sets/columns.js';
import { measureRecall } from '../sampling/confidence.js';
import type { Sample } from '../sampling/sample.js';
import type { PairSizes } from './recall.js';

/** Result rows that are alike to the filter. */
export interface RowClass extends PairSizes {
  /** Of all result rows. */
  readonly share: number;
  /** Top-k: the neighbours that count as hits, for each place in the node's list. Otherwise 1. */
  readonly choices: number;
}

export interface Profile {
  readonly query: Query;
  readonly nodes: number;
  readonly meanSize: number;
  /** Each size present, ascending, with its share of the nodes. */
  readonly sizes: readonly { readonly size: number; readonly share: number }[];
  /** See `jaccardMoments`. */
  readonly moments: readonly number[];
  /** The size of the true result. */
  readonly rows: number;
  readonly classes: readonly RowClass[];
  /** Over the result's rows. A pair's size is that of its two sets together. */
  readonly meanOverlap: number;
  readonly meanPairSize: number;
  /** What the sample behind `classes` is worth: see `MeasuredRecall`. */
  readonly observations: number;
  /** The least similar pair that the result can hold. */
  readonly worst: PairSizes;
}

/** Classes are this many to a doubling of Jaccard similarity, or of the union. */
const CLASSES_PER_DOUBLING = 4;
/** A graph that is still to come is planned for neighbours at least this similar, if the query sets no threshold. */
const USEFUL_SIMILARITY = 0.1;

interface Particulars {
  /** The graph may come to have sets of any size. */
  readonly growing: boolean;
  /** The filter treats pairs of equal similarity differently by their sizes. */
  readonly bySize: boolean;
}

export function profileOf(
  graph: KernelGraph,
  sample: Sample,
  { query, moments, growing, bySize }: Pick<Profile, 'query' | 'moments'> & Particulars,
): Profile {
  const { nodeCount, largestSize, firstOfSize } = graph;
  const sizes = [];
  for (let size = 1; size <= largestSize; size++) {
    const share = (firstOfSize[size + 1] - firstOfSize[size]) / nodeCount;
    if (share > 0) sizes.push({ size, share });
  }
  const meanSize = meanSizeOf(graph);
  const classes = classify(graph, sample, bySize);
  const listed = sample.degrees.reduce((sum, degree) => sum + degree, 0);
  const sizeRange =
    growing || nodeCount === 0 ? undefined : { smallest: sizes[0].size, largest: largestSize };
  const worst = leastSimilar(query, meanSize, sizeRange);
  return {
    query,
    nodes: nodeCount,
    meanSize,
    sizes,
    moments,
    rows: (listed * graph.queryCount) / Math.max(sample.nodes.length, 1) / (isDirected(query) ? 1 : 2),
    classes,
    meanOverlap: classes.reduce((sum, { share, overlap }) => sum + share * overlap, 0) || worst.overlap,
    meanPairSize: classes.reduce((sum, { share, smaller, larger }) => sum + share * (smaller + larger), 0),
    observations: measureRecall(sample, sample.wanted).observations,
    worst,
  };
}

export function meanSizeOf({ sets, nodeCount }: KernelGraph): number {
  return nodeCount === 0 ? 1 : sets.members.length / nodeCount;
}

/** What is assumed of a graph not yet seen: the paper's skewed one, with each node in one least similar pair. */
export function assumedProfile(query: Query): Profile {
  const [nodes, size] = [100_000, 20];
  const worst = leastSimilar(query, size);
  return {
    query,
    nodes,
    meanSize: size,
    sizes: [{ size, share: 1 }],
    moments: [1, 1.3e-2, 4.8e-4, 2.4e-5, 1.5e-6, 1.2e-7, 1e-8, 0],
    rows: nodes / 2,
    classes: [{ ...worst, share: 1, choices: 1 }],
    meanOverlap: worst.overlap,
    meanPairSize: 2 * size,
    observations: Infinity,
    worst,
  };
}

/** The profile of a larger graph, of which this one is a uniform sample of the nodes. */
export function projected(profile: Profile, nodes: number): Profile {
  const growth = nodes / Math.max(profile.nodes, 1);
  return { ...profile, nodes, rows: profile.rows * growth ** (profile.query.topK === undefined ? 2 : 1) };
}

function leastSimilar(
  query: Query,
  smaller: number,
  sizes?: { smallest: number; largest: number },
): PairSizes {
  const threshold = Number(query.threshold ?? (sizes ? 0 : USEFUL_SIMILARITY));
  const sizeRatio = sizes ? sizes.largest / sizes.smallest : 2 ** 40;
  const byThreshold = measureOf(query).leastJaccard(threshold, sizeRatio);
  const jaccard = Math.max(byThreshold, sizes ? 1 / (2 * sizes.largest - 1) : 0);
  return { smaller, larger: smaller, overlap: (2 * smaller * jaccard) / (1 + jaccard) };
}

function classify(
  { sets }: KernelGraph,
  { nodes, starts, neighbors, overlaps, wanted }: Sample,
  bySize: boolean,
): RowClass[] {
  const sums = new Map<
    number,
    { smaller: number; larger: number; overlap: number; choices: number; count: number }
  >();
  let total = 0;
  for (let place = 0; place < nodes.length; place++) {
    const size = sizeOf(sets, nodes[place]);
    const choices = (starts[place + 1] - starts[place]) / wanted[place];
    for (let pair = starts[place]; pair < starts[place] + wanted[place]; pair++, total++) {
      const other = sizeOf(sets, neighbors[pair]);
      const rarity = Math.ceil(CLASSES_PER_DOUBLING * Math.log2((size + other) / overlaps[pair] - 1));
      const bulk = bySize ? Math.ceil(CLASSES_PER_DOUBLING * Math.log2(size + other - overlaps[pair])) : 0;
      const key = (rarity << 16) | (bulk << 8) | Math.clz32(choices);
      let sum = sums.get(key);
      if (sum === undefined)
        sums.set(key, (sum = { smaller: 0, larger: 0, overlap: 0, choices: 0, count: 0 }));
      sum.smaller += Math.min(size, other);
      sum.larger += Math.max(size, other);
      sum.overlap += overlaps[pair];
      sum.choices += choices;
      sum.count++;
    }
  }
  return [...sums.values()].map(({ smaller, larger, overlap, choices, count }) => ({
    smaller: smaller / count,
    larger: larger / count,
    overlap: overlap / count,
    choices: choices / count,
    share: count / total,
  }));
}
