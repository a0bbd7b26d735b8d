/** The index of the exact join: postings for the rare dimensions, bitmaps for the hot ones. */
import type { Query } from '../../similarity/query.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { ENTRY_CELLS } from '../top-k-list.js';
import type { KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE, type Slice } from './threads/work-queue.js';

/** A bitmap costs the same however sparse it is. It beats postings once one node in this many has the dimension. */
const HOT_ONE_IN = 200;
const LEAST_HOT_FREQUENCY = 32;
const MOST_HOT = 1024;
/** Bitmaps and masks together stay under this. */
const HOT_BYTES = 2 ** 30;
/** A batch of probes goes through the bitmaps a block of nodes at a time, so that the block stays in the cache. */
const BATCH = 512;
const BLOCK_BYTES = 2 ** 19;
const LEAST_BLOCK = 2 ** 14;

export class ExactIndex {
  /** Dimension → how many targets have it. */
  readonly frequencies: Int32Array;
  /** The dimensions that have a bitmap, hottest first. */
  readonly hot: readonly number[];
  /** Frees the index, and whatever was allocated after it. */
  readonly release: () => void;

  /** Without `roles`, by node, every node is a query and a target. */
  constructor(
    private readonly graph: KernelGraph,
    private readonly roles?: Uint8Array,
  ) {
    const { workspace, nodeCount, nodeAt } = graph;
    this.release = workspace.checkpoint();
    const isTarget = workspace.bytes(nodeCount).fill(1);
    if (roles) nodeAt.forEach((node, position) => (isTarget[position] = roles[node] & TARGET));
    workspace.write('inverted', { isTarget });
    this.frequencies = countFrequencies(graph);
    this.hot = chooseHot(this.frequencies, nodeCount);
    this.build();
  }

  /** The whole result: each pair once, or each node's list, best first. With roles, each query's rows. */
  join(query: Query, countOnly = false): Iterable<Slice> {
    const { roles, graph } = this;
    // In order of position, so that a batch's probes have like sizes and sweep the same blocks.
    const queries = roles && graph.nodeAt.filter((node) => roles[node] & QUERY);
    const items = queries?.length ?? graph.nodeCount;
    const grain = Math.max(1, Math.min(BATCH, Math.floor(items / (16 * graph.workspace.threads))));
    if (queries) return this.probe(queries, query, grain, countOnly);
    this.setQuery(query);
    return graph.pool.run({ routine: 'probeAll', items, grain, countOnly });
  }

  /** The neighbours of some nodes, among all targets. Each row starts with one of `nodes`. */
  probe(nodes: ArrayLike<number>, query: Query, grain = 16, countOnly = false): Iterable<Slice> {
    const { pool, workspace, positionOf } = this.graph;
    this.setQuery(query);
    workspace.write('batch', {
      chosen: workspace.share(new Int32Array(nodes).map((node) => positionOf[node])),
    });
    return pool.run({ routine: 'probeChosen', items: nodes.length, grain, countOnly });
  }

  private setQuery(query: Query): void {
    const { workspace } = this.graph;
    const topK = this.graph.setQuery(query);
    const limit = Math.max(1, Math.min(BATCH, Math.floor(ROWS_IN_SLICE / topK)));
    workspace.write('batch', { limit }, () => ({ lists: workspace.ints(ENTRY_CELLS * limit * topK) }));
  }

  private build(): void {
    const { workspace, nodeCount } = this.graph;
    const { postingStarts, cursors } = this.layOutPostings();
    // An odd number of cache lines, so that the bitmaps of one probe do not compete for the same cache sets.
    const bitmapBytes = 64 * (Math.ceil(nodeCount / 512) | 1);
    const maskWords = 2 * Math.ceil(this.hot.length / 128);
    workspace.write('inverted', {
      postingStarts,
      postings: workspace.ints(postingStarts[cursors.length]),
      bitmaps: workspace.bytes(this.hot.length * bitmapBytes),
      bitmapBytes,
      masks: workspace.longs(nodeCount * maskWords),
      maskWords,
      blockLength: Math.max(LEAST_BLOCK, 512 * Math.floor(BLOCK_BYTES / 64 / (this.hot.length || 1))),
    });
    const release = workspace.checkpoint();
    workspace.exports.fillIndex(workspace.share(cursors).byteOffset, UNSHARED);
    release();
    workspace.write('probe', {}, () => ({
      rareOverlaps: workspace.ints(nodeCount),
      candidates: workspace.ints(nodeCount + 4),
      shortlistOverlaps: workspace.ints(128),
    }));
    workspace.write('batch', {}, () => ({
      takenBy: workspace.ints(nodeCount),
      taken: workspace.ints(nodeCount),
      positions: workspace.ints(BATCH),
      sweptTo: workspace.ints(BATCH),
      listLengths: workspace.ints(BATCH),
    }));
  }

  /** A dimension's cursor is where its next posting goes, `~slot` if it is hot, or `UNSHARED`. */
  private layOutPostings() {
    const { frequencies, hot } = this;
    const postingStarts = this.graph.workspace.ints(frequencies.length + 1);
    const cursors = new Int32Array(frequencies.length);
    for (const [slot, dimension] of hot.entries()) cursors[dimension] = ~slot;
    // A dimension's only target can still share it with a query that is no target.
    const leastShared = this.roles ? 1 : 2;
    for (let dimension = 0, next = 0; dimension < frequencies.length; dimension++) {
      if (frequencies[dimension] < leastShared) cursors[dimension] = UNSHARED;
      else if (cursors[dimension] === 0) {
        cursors[dimension] = next;
        next += frequencies[dimension];
      }
      postingStarts[dimension + 1] = next;
    }
    return { postingStarts, cursors };
  }
}

const UNSHARED = ~MOST_HOT;

function countFrequencies({ sets, workspace }: KernelGraph): Int32Array {
  const release = workspace.checkpoint();
  const frequencies = workspace.ints(sets.dimensionIds.count);
  workspace.exports.countFrequencies(frequencies.byteOffset);
  release();
  return frequencies.slice();
}

function chooseHot(frequencies: Int32Array, nodeCount: number): number[] {
  const least = Math.max(nodeCount / HOT_ONE_IN, LEAST_HOT_FREQUENCY);
  const hot: number[] = [];
  for (let dimension = 0; dimension < frequencies.length; dimension++) {
    if (frequencies[dimension] >= least) hot.push(dimension);
  }
  const affordable = 128 * Math.floor(HOT_BYTES / (32 * nodeCount));
  return hot.sort((a, b) => frequencies[b] - frequencies[a]).slice(0, Math.min(MOST_HOT, affordable));
}
