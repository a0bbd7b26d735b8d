/** The sets as the kernel wants them, in shared memory, with the threads that will work on them. */
import type { Query } from '../../similarity/query.js';
import { QUERY } from '../../similarity/roles.js';
import { ROW_WIDTH, type SetTable } from '../../similarity/sets/columns.js';
import { Threshold } from '../../similarity/threshold.js';
import { raised } from '../../wasm/portable.js';
import { Workspace } from '../../wasm/workspace.js';
import { ENTRY_CELLS } from '../top-k-list.js';
import { PrestartedWorkers } from './threads/prestarted-workers.js';
import { ThreadPool } from './threads/thread-pool.js';
import { ROWS_IN_SLICE } from './threads/work-queue.js';

/** With fewer edges for it, a worker would start too late to help. */
export const EDGES_PER_THREAD = 4000;

export function startThreads(
  { members }: SetTable,
  threads: number,
  prestarted = new PrestartedWorkers(),
  capacity?: number,
): ThreadPool {
  const useful = Math.ceil(members.length / EDGES_PER_THREAD);
  return new ThreadPool(new Workspace(Math.max(1, Math.min(threads, useful)), capacity), prestarted);
}

/** What either strategy needs at least, and a tenth more. Bitmaps and survivors make do with what is left. */
export function kernelBytes(
  { nodes, edges, dimensions }: Record<'nodes' | 'edges' | 'dimensions', number>,
  threads: number,
  isWeighted = false,
): number {
  const weights = isWeighted ? 20 * edges + (52 + 48 * threads) * nodes + (4 + 8 * threads) * dimensions : 0;
  return 1.1 * (8 * edges + 12 * dimensions + 98 * nodes + weights + threads * scratchBytes(nodes));
}

export function scratchBytes(nodes: number): number {
  return 38 * nodes + 2 ** 21;
}

/** Nodes are ordered by size and then by id. A node's place in that order is its position. */
export class KernelGraph {
  readonly nodeCount: number;
  readonly largestSize: number;
  readonly workspace: Workspace;
  readonly pool: ThreadPool;
  /** Position → the sizes before it, added up. */
  readonly offsets: Int32Array;
  readonly nodeAt: Int32Array;
  readonly positionOf: Int32Array;
  /** Size → the first position with at least that size. */
  readonly firstOfSize: Int32Array;

  /** It takes over a pool's workspace, or starts so many threads. */
  constructor(
    readonly sets: SetTable,
    threads: number | ThreadPool,
  ) {
    const nodeCount = (this.nodeCount = sets.nodeIds.count);
    this.pool = typeof threads === 'number' ? startThreads(sets, threads) : threads;
    const workspace = (this.workspace = this.pool.workspace);
    workspace.reset();
    try {
      workspace.write('graph', { nodeCount, bounds: workspace.share(sets.offsets) });
      this.largestSize = workspace.exports.findLargestSize();
      this.offsets = workspace.ints(nodeCount + 1);
      this.nodeAt = workspace.ints(nodeCount);
      this.positionOf = workspace.ints(nodeCount);
      this.firstOfSize = workspace.ints(this.largestSize + 2);
      this.writeStructs();
      workspace.exports.orderBySize(workspace.ints(this.firstOfSize.length).byteOffset);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Points the kernel at a query. Returns k, cut to the number of neighbours there can be, or 0. */
  setQuery(query: Query): number {
    const topK = Math.min(query.topK ?? 0, Math.max(this.nodeCount - 1, 1));
    const { measure, leastKey } = new Threshold(query);
    this.workspace.write('formula', measure);
    if (measure.asymmetry !== 0.5) {
      const powers = this.workspace.allocate(Float64Array, 2 * this.largestSize + 4);
      for (let at = 0; at < powers.length; at++)
        powers[at] = raised(measure.powers, at >> 1, at % 2 === 0 ? 0 : 1);
      this.workspace.write('formula', { powers });
    }
    this.workspace.write('query', { leastKey, topK, lastKey: -1 });
    return topK;
  }

  /** Gives each thread room to sort this many entries for a list. */
  reserveOffers(room: number): void {
    const { workspace } = this;
    workspace.write('probe', {}, () => ({
      offers: workspace.ints(ENTRY_CELLS * room),
      sorted: workspace.ints(ENTRY_CELLS * room),
    }));
    workspace.write('sorter', {}, () => ({
      bins: workspace.ints(2 ** 11 + 4),
      fewKeys: workspace.allocate(Float32Array, 64),
      fewIds: workspace.ints(64),
      crowded: workspace.ints(room >> 1),
    }));
  }

  /** How many nodes get their neighbours. */
  get queryCount(): number {
    return this.sets.roles?.filter((role) => role & QUERY).length ?? this.nodeCount;
  }

  close(): void {
    this.pool.dismiss();
  }

  private writeStructs(): void {
    const { workspace, sets, nodeCount, largestSize, offsets, nodeAt, positionOf, firstOfSize } = this;
    const starts = workspace.ints(nodeCount);
    const members = workspace.share(sets.members);
    workspace.write('graph', {
      largestSize,
      offsets,
      starts,
      members,
      nodeAt,
      positionOf,
      firstOfSize,
    });
    if (sets.roles) {
      const roles = workspace.bytes(nodeCount);
      roles.set(sets.roles);
      workspace.write('graph', { roles });
    }
    workspace.write('output', { rowsInSlice: ROWS_IN_SLICE }, () => ({
      rows: workspace.ints(ROW_WIDTH * (ROWS_IN_SLICE + Math.max(nodeCount, ROWS_IN_SLICE))),
    }));
    workspace.write('counter', { emptyBitmap: workspace.bytes(Math.ceil(nodeCount / 8) + 64) }, () => ({
      bitmaps: workspace.allocate(Uint32Array, largestSize + 16),
      hitPlanes: workspace.longs(8),
    }));
  }
}
