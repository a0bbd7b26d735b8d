/** A sample as the subsets form sees it: by its hot dimensions. */
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import { firstIteration, subsetWords } from '../../similarity/filters/subsets.js';
import { leastOverlap, smallestPartner } from '../../similarity/formula.js';
import { mix } from '../../similarity/ids/hash.js';
import { MAX_ROWS } from '../../similarity/plan.js';
import type { Query } from '../../similarity/query.js';
import { sizeOf } from '../../similarity/sets/columns.js';
import { Threshold } from '../../similarity/threshold.js';
import type { Sample } from './sample.js';

/** Of all the bitmaps' words, about this many are read to size the buckets. */
const WORDS_READ = 2 ** 19;

export class HotSample {
  /** For each sampled node: the slots of its hot dimensions, and the least overlap that a neighbour can have. */
  readonly slots: number[][];
  readonly leastOverlaps: number[];
  /** For each sampled node, how many others have a random one of its hot dimensions, a random two, and so on. */
  readonly bucketSizes: number[][];
  /** The most hot dimensions of a sampled node, and how many nodes have enough for the exact join to sweep. */
  readonly largest: number;
  readonly sweepingNodes: number;
  /** For each pair, the test bits of what it shares. Empty if one of those dimensions is rare. */
  private readonly shared: number[][] = [];

  constructor(
    private readonly indexed: IndexedGraph,
    private readonly sample: Sample,
    query: Query,
    seed: number,
  ) {
    const { sets } = indexed.graph;
    const { hot } = indexed.index();
    const slotOf = new Map(hot.map((dimension, slot) => [dimension, slot]));
    const words = subsetWords(sets.dimensionIds, hot, seed);
    const setOf = (node: number) => sets.members.subarray(sets.offsets[node], sets.offsets[node + 1]);
    const slotsOf = (dimensions: Int32Array) =>
      Array.from(dimensions, (dimension) => slotOf.get(dimension) ?? -1);
    this.slots = Array.from(sample.nodes, (node) => slotsOf(setOf(node)).filter((slot) => slot >= 0));
    for (const [place, node] of sample.nodes.entries()) {
      const own = new Set(setOf(node));
      for (let pair = sample.starts[place]; pair < sample.starts[place + 1]; pair++) {
        const slots = slotsOf(setOf(sample.neighbors[pair]).filter((dimension) => own.has(dimension)));
        this.shared.push(slots.includes(-1) ? [] : slots.map((slot) => words[2 * slot]));
      }
    }
    const threshold = new Threshold(query);
    this.leastOverlaps = this.slots.map((_, place) => this.leastOverlapAt(place, threshold, query.topK));
    this.bucketSizes = this.slots.map((_, place) => this.sizeBuckets(place));
    this.largest = this.slots.reduce((most, { length }) => Math.max(most, length), 0);
    this.sweepingNodes = this.slots.filter(({ length }, place) => length >= this.leastOverlaps[place]).length;
  }

  /** For each pair, how many iterations it takes to find it. */
  collisions(rows: number, testBits: number, keyedEnd: number): Int32Array {
    const { nodes, starts, neighbors } = this.sample;
    const { positionOf } = this.indexed.graph;
    const after = new Int32Array(neighbors.length).fill(1);
    for (const [place, node] of nodes.entries()) {
      for (let pair = starts[place]; positionOf[node] < keyedEnd && pair < starts[place + 1]; pair++) {
        if (this.shared[pair].length < rows || positionOf[neighbors[pair]] >= keyedEnd) continue;
        after[pair] += firstIteration(
          this.shared[pair].map((word) => word & (2 ** testBits - 1)),
          rows,
        );
      }
    }
    return after;
  }

  private leastOverlapAt(place: number, { measure, leastKey }: Threshold, topK: number | undefined): number {
    const { sets, nodeAt } = this.indexed.graph;
    const { nodes, starts, neighbors, overlaps, wanted } = this.sample;
    const size = sizeOf(sets, nodes[place]);
    const kth = starts[place] + wanted[place] - 1;
    const key =
      wanted[place] === topK ? measure.rankKey(overlaps[kth], size, sizeOf(sets, neighbors[kth])) : leastKey;
    const smallest = Math.max(Math.floor(smallestPartner(measure, key, size)), sizeOf(sets, nodeAt[0]));
    return leastOverlap(measure, key, size, smallest);
  }

  private sizeBuckets(place: number): number[] {
    const { nodeCount, positionOf } = this.indexed.graph;
    const rank = (slot: number) => mix(mix(place) + slot);
    const order = this.slots[place].toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_ROWS);
    const bitmaps = order.map((slot) => this.indexed.index().bitmapOf(slot));
    const words = Math.ceil(nodeCount / 32);
    const step = Math.ceil((words * this.sample.nodes.length) / WORDS_READ);
    const own = positionOf[this.sample.nodes[place]];
    const sizes = order.map(() => 0);
    for (let word = place % step; word < words; word += step) {
      let holders = word === own >> 5 ? ~(1 << own) : -1;
      for (let rows = 0; rows < bitmaps.length && (holders &= bitmaps[rows][word]) !== 0; rows++) {
        for (let left = holders; left !== 0; left &= left - 1) sizes[rows] += step;
      }
    }
    return sizes;
  }
}
