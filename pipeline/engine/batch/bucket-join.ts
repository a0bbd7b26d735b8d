/** The join within the buckets of each wave: by sketches where they are small, by an index where they are large. */
import { hasOneBucketEach } from '../../similarity/filters/filter.js';
import type { Plan } from '../../similarity/plan.js';
import { Threshold } from '../../similarity/threshold.js';
import { BestLists, CARD_WORDS } from './best-lists.js';
import type { KernelGraph } from './kernel-graph.js';
import type { Slice } from './threads/work-queue.js';
import { quietly, STRETCH, type Wave } from './wave.js';

/** Indexing a bucket pays from this many members on. Sketches rule out less against a top-k list's low floor. */
export const LARGE_BUCKET = { pairs: 128, lists: 24 };
const TILE_BYTES = (2 ** 11 * STRETCH) / 8;
/** A larger table of recent pairs would miss the cache, and cost more than the repeats that it saves. */
const MOST_RECENT_BITS = 20;
/** A bit for every pair takes over from that table if it fits in this, once there is a row for each of its pages. */
const MOST_PAIR_BYTES = 2 ** 30;
const PAGE_BYTES = 4096;

export class BucketJoin {
  /** In top-k mode, what the waves so far have found. */
  readonly lists: BestLists | undefined;
  private readonly pairBytes: number;
  private rowsUntilPairBits: number;

  constructor(
    private readonly graph: KernelGraph,
    { query, filter }: Plan,
  ) {
    const { workspace, nodeCount } = graph;
    const topK = graph.ask(query);
    const cards = workspace.ints(CARD_WORDS * nodeCount);
    const largeBucket = topK > 0 ? LARGE_BUCKET.lists : LARGE_BUCKET.pairs;
    const worthRemembering =
      !(filter && hasOneBucketEach(filter)) && nodeCount * topK <= 2 ** MOST_RECENT_BITS;
    const recentBits = worthRemembering
      ? Math.min(MOST_RECENT_BITS, Math.ceil(Math.log2(64 * nodeCount + 2)))
      : 0;
    workspace.bind({ cards, largeBucket, recent: workspace.doubles(2 ** recentBits), recentBits });
    this.pairBytes = Math.ceil((nodeCount * nodeCount) / 16);
    const bitsWouldHelp = worthRemembering && topK === 0 && this.pairBytes <= MOST_PAIR_BYTES;
    this.rowsUntilPairBits = bitsWouldHelp ? this.pairBytes / PAGE_BYTES : Infinity;
    workspace.bindEach(() => ({
      bucketNeeds: workspace.ints(largeBucket),
      tileBitmaps: workspace.allocate(Uint8Array, TILE_BYTES),
    }));
    if (topK > 0) this.lists = new BestLists(graph, cards, new Threshold(query), topK);
  }

  /** Call once, first. Without sketches the result is the same, and only slower. */
  prepare(withSketches = true): Iterable<undefined> {
    const { workspace, pool, nodeCount } = this.graph;
    workspace.bind({ withSketches });
    return quietly(pool.run({ routine: 'writeCards', items: nodeCount, grain: 4096 }));
  }

  /** Yields the wave's similar pairs, with repeats. In top-k mode they go into `lists` instead. */
  *join(wave: Wave, countOnly = false): Iterable<Slice> {
    const { lists } = this;
    const { workspace, pool } = this.graph;
    if (this.rowsUntilPairBits <= 0 && this.pairBytes < workspace.freeBytes / 2) {
      workspace.bind({ pairBits: workspace.allocate(Uint8Array, this.pairBytes) });
      this.rowsUntilPairBits = Infinity;
    }
    const items = wave.lanes * wave.laneCapacity;
    const loop = { routine: 'joinBuckets', items, grain: STRETCH, countOnly: countOnly && !lists } as const;
    for (const slice of pool.run(loop)) {
      this.rowsUntilPairBits -= slice.count;
      lists?.offer(slice.cells);
      yield lists ? { ...slice, count: 0, cells: new Int32Array(0) } : slice;
    }
  }
}
