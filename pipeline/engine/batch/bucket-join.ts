/** The join within the buckets of the survivor buffer: by sketches where they are small, by an index where they are large. */
import { hasOneBucketEach } from '../../similarity/filters/filter.js';
import type { Plan } from '../../similarity/plan.js';
import { measureOf } from '../../similarity/query.js';
import type { NodeSummary } from '../../wasm/layouts.js';
import { kernelModule } from '../../wasm/module.js';
import { layoutsOf, type Layout } from '../../wasm/structs.js';
import { GrowingLists } from './growing-lists.js';
import type { KernelGraph } from './kernel-graph.js';
import { STRETCH, type SurvivorBuffer } from './survivor-buffer.js';
import type { Slice } from './threads/work-queue.js';

/** Indexing a bucket pays from this many members on. Sketches rule out less against a list's low k-th best. */
export const LARGE_BUCKET = { pairs: 128, lists: 24 };
const TILE_BYTES = (2 ** 11 * STRETCH) / 8;
/** A larger table of recent pairs would miss the cache, and cost more than the repeats that it saves. */
const MOST_RECENT_BITS = 20;
/** A bit for every pair takes over from that table if it fits in this, once there is a row for each of its pages. */
const MOST_PAIR_BYTES = 2 ** 30;
const PAGE_BYTES = 4096;

/** A `NodeSummary` in 32-bit words: its width, and where the host's fields are. */
function summaryWords() {
  const { bytes, fields }: Layout<keyof NodeSummary> = layoutsOf(kernelModule()).NodeSummary;
  const [node, size, listStart, listLength] = [
    fields.node,
    fields.size,
    fields.listStart,
    fields.listLength,
  ].map(({ offset }) => offset / 4);
  return { width: bytes / 4, node, size, listStart, listLength };
}

export class BucketJoin {
  /** In top-k mode, what has been found so far. */
  readonly lists: GrowingLists | undefined;
  private readonly pairBytes: number;
  private rowsUntilPairBits: number;

  constructor(
    private readonly graph: KernelGraph,
    { query, filter }: Plan,
  ) {
    const { workspace, nodeCount } = graph;
    const topK = graph.setQuery(query);
    const summaries = workspace.ints(summaryWords().width * nodeCount);
    const largeBucket = topK > 0 ? LARGE_BUCKET.lists : LARGE_BUCKET.pairs;
    const worthRemembering =
      !(filter && hasOneBucketEach(filter)) && nodeCount * topK <= 2 ** MOST_RECENT_BITS;
    const recentBits = worthRemembering
      ? Math.min(
          MOST_RECENT_BITS,
          Math.ceil(Math.log2(Math.min(64 * nodeCount, workspace.freeBytes / 64) + 2)),
        )
      : 0;
    const recent = workspace.longs(2 ** recentBits);
    workspace.write('buckets', { summaries, largeBucket, recent, recentBits }, () => ({
      needs: workspace.ints(largeBucket),
      tileBitmaps: workspace.bytes(TILE_BYTES),
    }));
    this.pairBytes = Math.ceil((nodeCount * nodeCount) / 16);
    const bitsWouldHelp = worthRemembering && topK === 0 && this.pairBytes <= MOST_PAIR_BYTES;
    this.rowsUntilPairBits = bitsWouldHelp ? this.pairBytes / PAGE_BYTES : Infinity;
    const raise = workspace.exports.raiseKthBest;
    if (topK > 0) this.lists = new GrowingLists(summaries, summaryWords(), measureOf(query), topK, raise);
  }

  /** Call once, first. Without sketches the result is the same, and only slower. */
  prepare(withSketches = true): Iterable<undefined> {
    const { workspace, pool, nodeCount } = this.graph;
    workspace.write('buckets', { withSketches });
    return pool.runWithoutRows({ routine: 'writeSummaries', items: nodeCount, grain: 4096 });
  }

  /** Yields the buffer's similar pairs, with repeats. In top-k mode they go into `lists` instead. */
  *join(buffer: SurvivorBuffer, countOnly = false): Iterable<Slice> {
    const { lists } = this;
    const { workspace, pool } = this.graph;
    if (this.rowsUntilPairBits <= 0 && this.pairBytes < workspace.freeBytes / 2) {
      workspace.write('buckets', { pairBits: workspace.bytes(this.pairBytes) });
      this.rowsUntilPairBits = Infinity;
    }
    const items = buffer.segments * buffer.segmentCapacity;
    const loop = { routine: 'joinBuckets', items, grain: STRETCH, countOnly: countOnly && !lists } as const;
    for (const slice of pool.run(loop)) {
      this.rowsUntilPairBits -= slice.count;
      lists?.offer(slice.cells);
      yield lists ? { ...slice, count: 0, cells: new Int32Array(0) } : slice;
    }
  }
}
