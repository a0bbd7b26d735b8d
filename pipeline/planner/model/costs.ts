/** Processor time by strategy, in seconds over all threads. It is counted, never timed, so a plan is the same on every run. */
import { LARGE_BUCKET } from '../../engine/batch/bucket-join.js';
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import { SEGMENT_SURVIVORS } from '../../engine/batch/survivor-buffer.js';
import type { Sample } from '../sampling/sample.js';
import type { FilterModel } from './filter-model.js';

/** Nanoseconds for one of each. Only their ratios decide a plan. `npm run bench -- calibrate` derives them. */
export const NANOSECONDS = {
  /** Exact: one entry of a rare dimension's postings. */
  posting: 7.7,
  /** Exact: one node under the sweep, and one node under one bitmap. */
  sweptNode: 0.06,
  sweptBit: 0.0094,
  /** Exact, in a dense probe: a posting, and a node under the scan. */
  densePosting: 1.5,
  scannedNode: 0.04,
  /** Exact: one row of the result. */
  row: 40,
  /** LSF, once: hashing and sketching an edge. */
  edge: 3.5,
  /** LSF, each iteration: a set, and one of its dimensions under four min-hashes. */
  set: 3.7,
  minHash: 0.23,
  /** A random word of the systematic or naive form, and a step of elimination in the dense one. */
  word: 2.7,
  elimination: 7.6,
  /** Listing and grouping a survivor, and fetching one that is not alone in its bucket. */
  survivor: 6.1,
  member: 50,
  /** Two members of a small bucket. */
  sketchedPair: 0.9,
  /** A large bucket: indexing one dimension of a member, and two members under one bitmap. */
  tiledEdge: 2.3,
  tiledBit: 0.06,
  /** Verifying a pair on its true sets, for each dimension: a row of the result, and a pair that hashing let through. */
  verifiedEdge: 17,
  doubtedEdge: 1.1,
  /** Keeping a row that was found: in the set of pairs, and in a top-k list. */
  foundPair: 240,
  listedRow: 1400,
  /** The subsets form: testing a subset, storing and looking up one that survives, and another member of its bucket. */
  subset: 6,
  subsetKey: 90,
  subsetMember: 20,
};

/** How many of each step a run takes. */
export type Steps = Partial<Record<keyof typeof NANOSECONDS, number>>;

export function secondsOf(steps: Steps, prices = NANOSECONDS): number {
  let nanoseconds = 0;
  for (const step in steps) nanoseconds += prices[step as keyof Steps] * (steps[step as keyof Steps] ?? 0);
  return nanoseconds / 1e9;
}

/** Fewer nodes than one vector holds are never probed densely. */
const LEAST_DENSE_NODES = 128;

/** The exact join's search, from the dimensions' frequencies. A sample, and its rows' mean overlap, tell what the sweep skips. */
export function exactSteps(indexed: IndexedGraph, topK: boolean, sample?: Sample, overlap = 0): Steps {
  const { nodeCount } = indexed.graph;
  const { frequencies, hot } = indexed.index();
  let [postings, hotEdges] = [0, 0];
  for (let dimension = 0; dimension < frequencies.length; dimension++) {
    postings += frequencies[dimension] * (frequencies[dimension] - 1);
  }
  for (const dimension of hot) {
    postings -= frequencies[dimension] * (frequencies[dimension] - 1);
    hotEdges += frequencies[dimension];
  }
  const hotPerNode = hotEdges / Math.max(nodeCount, 1);
  const looked = sample ? (sample.comparisons * nodeCount) / Math.max(sample.nodes.length, 1) : Infinity;
  const swept = Math.min(looked, nodeCount * Math.min(nodeCount, hotEdges));
  // A pair is looked at from one side, and a top-k list from both.
  const sides = topK ? 1 : 0.5;
  const sparse = { posting: sides * Math.min(postings, 2 * looked) };
  const dense = { densePosting: sides * postings, scannedNode: sides * nodeCount ** 2 };
  return {
    ...(nodeCount > LEAST_DENSE_NODES && secondsOf(dense) < secondsOf(sparse) ? dense : sparse),
    sweptNode: sides * swept,
    sweptBit: sides * swept * bitmapsCounted(hotPerNode, overlap),
  };
}

/** A probe that needs most of its bitmaps gets by on a prefix filter, at the price of none, or of about two. */
function bitmapsCounted(bitmaps: number, needed: number): number {
  if (needed >= bitmaps - 1) return 0;
  return needed >= Math.max(bitmaps - 4, 4) ? 2 : bitmaps;
}

/** The bins that dimensions are hashed into, in small buckets and in large ones. */
const SKETCH_BINS = 256;
const TILE_BINS = 2048;

/** Finding one set's buckets in one iteration. */
export function filterSteps({ profile, design }: FilterModel): Steps {
  const { form, equations, bits, rows } = design;
  const given = equations * (rows === 'all' ? profile.meanSize : rows);
  const eliminated = form === 'dense' ? Math.min(given, bits + 2) : 0;
  const words = {
    systematic: (given / equations) * (1 + bits - given),
    dense: eliminated,
    naive: 2 ** bits,
    subsets: 0,
  };
  return {
    set: 1,
    minHash: rows === 'all' ? 0 : profile.meanSize * Math.ceil(rows / 4),
    word: words[form],
    elimination: eliminated ** 2 / 4,
  };
}

export function lsfSteps(model: FilterModel, iterations: number): Steps {
  const { profile, survivors, comparisons, rowCollisions } = model;
  const { nodes, meanSize, rows } = profile;
  const lists = profile.query.topK !== undefined;
  const passes = Math.max(1, Math.ceil(survivors / SEGMENT_SURVIVORS));
  const filtered = iterations * passes * nodes;
  const { minHash = 0, word = 0, elimination = 0 } = filterSteps(model);

  // The others in a survivor's bucket are taken to be geometrically distributed.
  const others = survivors > 0 ? (2 * comparisons) / survivors : 0;
  const large = lists ? LARGE_BUCKET.lists : LARGE_BUCKET.pairs;
  const inLarge = (others / (1 + others)) ** large;
  const tiled = ((lists ? 2 : 1) * inLarge * survivors * (large + others)) / 2;
  const sketched = Math.max(comparisons - tiled / (lists ? 2 : 1), 0);
  const doubtedPairs = sketched * doubted(model, SKETCH_BINS) + tiled * doubted(model, TILE_BINS);
  return {
    edge: nodes * meanSize,
    set: filtered,
    minHash: filtered * minHash,
    word: filtered * word,
    elimination: filtered * elimination,
    survivor: iterations * passes * survivors,
    member: (iterations * survivors * others) / (1 + others),
    sketchedPair: iterations * sketched,
    tiledEdge: iterations * survivors * inLarge * meanSize,
    tiledBit: iterations * tiled * meanSize,
    verifiedEdge: iterations * rowCollisions * profile.meanPairSize,
    doubtedEdge: iterations * doubtedPairs * 2 * meanSize,
    foundPair: lists ? 0 : Math.min(rows, iterations * rowCollisions),
    listedRow: lists ? rows : 0,
  };
}

/** The share of a bucket's pairs whose overlap looks sufficient: about half the rows are shared, and chance supplies the rest. */
function doubted({ profile, design }: FilterModel, bins: number): number {
  const { meanSize, meanOverlap } = profile;
  const lacking = meanOverlap - (design.rows === 'all' ? 0 : (design.rows + 1) / 2);
  const chance = meanSize ** 2 / bins;
  // The Chernoff bound on a Poisson count.
  return lacking <= chance ? 1 : Math.exp(lacking - chance - lacking * Math.log(lacking / chance));
}
