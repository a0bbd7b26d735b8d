/** Survivors are made, grouped and joined a wave at a time, so memory does not grow with the iterations. */
import {
  bindFilter,
  dimensionHash,
  expectedBuckets,
  type Iterations,
} from '../../similarity/filters/filter.js';
import type { ShareTest } from '../../similarity/filters/placement.js';
import type { FilterSetting } from '../../similarity/plan.js';
import type { KernelGraph } from './kernel-graph.js';
import type { Slice } from './threads/work-queue.js';

/** A lane's capacity is a multiple of this, so that no stretch of a loop crosses into the next lane. */
export const STRETCH = 512;
/** An iteration with more survivors than this is spread over several lanes. */
export const LANE_SURVIVORS = 2 ** 24;
/** Lanes are added until a wave is this large, so that threads seldom wait for each other. */
const WAVE_SURVIVORS = 2 ** 22;
const MOST_LANES = 256;
const HEADROOM = 1.25;

export class Wave {
  /** Position → 1 for a node that sits out. */
  readonly retired: Uint8Array;
  /** The lanes of the current wave. */
  lanes = 0;
  laneCapacity = 0;
  private readonly lanesPerIteration: number;
  private readonly mostLanes: number;
  private readonly laneLengths: Int32Array;
  private readonly laneDemands: Float64Array;
  /** Two words for each survivor: its position, and its bucket's key. */
  private words: Int32Array = new Int32Array(0);

  constructor(
    private readonly graph: KernelGraph,
    filter: FilterSetting,
    seed: number,
    private readonly isInShare?: ShareTest,
  ) {
    const { workspace, nodeCount } = graph;
    const { threads } = workspace;
    const perIteration = expectedSurvivors(graph, filter);
    this.lanesPerIteration = Math.ceil(Math.max(perIteration / LANE_SURVIVORS, threads / filter.iterations));
    const perLane = Math.max(perIteration / this.lanesPerIteration, 1);
    const wanted = threads * Math.ceil(Math.min(WAVE_SURVIVORS / perLane, MOST_LANES) / threads);
    this.mostLanes = Math.min(wanted, filter.iterations * this.lanesPerIteration);

    this.retired = workspace.allocate(Uint8Array, nodeCount);
    this.laneLengths = workspace.ints(this.mostLanes);
    this.laneDemands = workspace.doubles(this.mostLanes);
    const { retired, laneLengths, laneDemands, lanesPerIteration } = this;
    workspace.bind({ retired, laneLengths, laneDemands, lanesPerIteration });
    workspace.bind({
      dimensionHashes: hashDimensions(graph, filter, seed),
      memberHashes: workspace.ints(graph.members.length),
    });
    workspace.bindEach(() => ({ digitCounts: workspace.ints(3 * 2 ** 11) }));
    bindFilter(workspace, filter, seed);
    this.reserve(perLane);
  }

  /** The survivors in the current wave. Grouping drops most that are alone in their bucket. */
  get survivors(): number {
    return this.laneLengths.subarray(0, this.lanes).reduce((sum, length) => sum + length, 0);
  }

  /** Call once, first. */
  prepare(): Iterable<undefined> {
    const { pool, members } = this.graph;
    return quietly(pool.run({ routine: 'hashMembers', items: members.length, grain: 2 ** 16 }));
  }

  /** Fills one wave after another. Yields the share of the iterations done when one is ready, else undefined. */
  *fill({ first, end }: Iterations): Iterable<number | undefined> {
    const { workspace, pool } = this.graph;
    const [from, to] = [first * this.lanesPerIteration, end * this.lanesPerIteration];
    for (let firstLane = from; firstLane < to;) {
      // Waves start small and double, so the join learns early what kind of result it has.
      this.lanes = Math.min(this.mostLanes, Math.max(workspace.threads, firstLane - from), to - firstLane);
      workspace.bind({ firstLane });
      yield* quietly(pool.run({ routine: 'fillLanes', items: this.lanes, grain: 1 }));
      const demand = Math.max(...this.laneDemands.subarray(0, this.lanes));
      if (demand > 0) {
        this.reserve(Math.max(demand, this.laneCapacity));
        continue;
      }
      if (this.isInShare) this.keepShare(firstLane, this.isInShare);
      firstLane += this.lanes;
      yield (firstLane - from) / (to - from);
    }
  }

  /** Sorts each lane into buckets. */
  group(): Iterable<undefined> {
    return quietly(this.graph.pool.run({ routine: 'groupLanes', items: this.lanes, grain: 1 }));
  }

  private keepShare(firstLane: number, isInShare: ShareTest): void {
    const { words, laneLengths } = this;
    const { nodeAt } = this.graph;
    for (let lane = 0; lane < this.lanes; lane++) {
      const iteration = Math.floor((firstLane + lane) / this.lanesPerIteration);
      const start = 2 * lane * this.laneCapacity;
      let kept = start;
      for (let at = start, end = start + 2 * laneLengths[lane]; at < end; at += 2) {
        if (!isInShare(nodeAt[words[at]], iteration, words[at + 1])) continue;
        words[kept++] = words[at];
        words[kept++] = words[at + 1];
      }
      laneLengths[lane] = (kept - start) / 2;
    }
  }

  private reserve(survivors: number): void {
    const { workspace } = this.graph;
    const laneCapacity = (this.laneCapacity = STRETCH * Math.ceil((HEADROOM * survivors) / STRETCH));
    this.words = workspace.ints(2 * this.mostLanes * laneCapacity);
    workspace.bind({ laneCapacity, survivors: this.words });
    workspace.bindEach(() => ({
      spareLane: workspace.doubles(laneCapacity),
      sieve: workspace.ints(laneCapacity),
    }));
  }
}

/** Runs a loop that has no rows, pausing where it does. */
export function* quietly(slices: Iterable<Slice>): Iterable<undefined> {
  for (const loop = slices[Symbol.iterator](); loop.next().done !== true;) yield;
}

/** Σ|Sᵢ| of one iteration, on average. */
export function expectedSurvivors({ firstOfSize, largestSize }: KernelGraph, filter: FilterSetting): number {
  let survivors = 0;
  for (let size = 1; size <= largestSize; size++) {
    const distinct = Math.min(size, filter.fold ?? size);
    survivors += (firstOfSize[size + 1] - firstOfSize[size]) * expectedBuckets(filter, distinct);
  }
  return survivors;
}

function hashDimensions({ sets, workspace }: KernelGraph, { fold }: FilterSetting, seed: number): Int32Array {
  const { count, bytes, offsets } = sets.dimensionIds;
  const hashes = workspace.ints(count);
  for (let id = 0; id < count; id++)
    hashes[id] = dimensionHash(bytes, offsets[id], offsets[id + 1], seed, fold);
  return hashes;
}
