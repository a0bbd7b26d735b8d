/**
 * A pair comes once for each bucket that it shares. A set of the pairs seen is the quickest way to drop the repeats.
 * Where the kernel can tell a pair's first bucket, it takes over once that set is large.
 */
import { hasOneBucketEach, hasSoleRepetition } from '../../similarity/filters/filter.js';
import type { FilterSetting } from '../../similarity/plan.js';
import { keepRows, type RowBlock } from '../../similarity/sets/columns.js';
import { PairSet } from '../../similarity/sets/pair-set.js';
import { WORKSPACE_BYTES } from '../../wasm/workspace.js';
import type { KernelGraph } from './kernel-graph.js';

/** The set is given up at about this many, which take 200 MB. Less memory for the kernel lowers it in step. */
export const MOST_SEEN_PAIRS = 2 ** 23;

export class RepeatFilter {
  private seen: PairSet | undefined;
  private room: number;
  private fills = 0;
  private kernelDrops = false;
  private readonly kernelCan: boolean;

  constructor(
    private readonly graph: KernelGraph,
    filter: FilterSetting,
    hasLists: boolean,
    hasShare: boolean,
  ) {
    // A top-k list holds a neighbour once anyway. The kernel does not know which earlier buckets lay in the share.
    const repeats = !hasLists && !hasOneBucketEach(filter);
    this.seen = repeats ? new PairSet() : undefined;
    this.kernelCan = repeats && hasSoleRepetition(filter) && !hasShare;
    this.room = (MOST_SEEN_PAIRS * graph.workspace.capacity) / WORKSPACE_BYTES;
  }

  get needsRows(): boolean {
    return this.seen !== undefined;
  }

  startRound(firstIteration: number): void {
    this.graph.workspace.write('buckets', { firstIteration });
  }

  /** The first fill may bring any number of pairs. A later one has no more iterations than all before it. */
  startFill(): void {
    this.kernelDrops = this.kernelCan && (this.fills++ === 0 || this.room <= 0);
    this.graph.workspace.write('buckets', { dropsRepeats: this.kernelDrops });
  }

  drop(block: RowBlock): RowBlock {
    if (this.kernelDrops && this.room <= 0) this.seen = undefined;
    const { seen } = this;
    const fresh = seen ? keepRows(block, (node, neighbor) => seen.add(node, neighbor)) : block;
    this.room -= fresh.count;
    return fresh;
  }
}
