/** Survivors are made, grouped and joined a wave at a time, so memory does not grow with the iterations. */
import { bindFilter, expectedBuckets, foldHash, type Iterations } from '../../similarity/filters/filter.js';
import { hashBytes } from '../../similarity/ids/hash.js';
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

  constructor(
    private readonly graph: KernelGraph,
    filter: FilterSetting,
    seed: number,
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
      firstLane += this.lanes;
      yield (firstLane - from) / (to - from);
    }
  }

  /** Sorts each lane into buckets. */
  group(): Iterable<undefined> {
    return quietly(this.graph.pool.run({ routine: 'groupLanes', items: this.lanes, grain: 1 }));
  }

  private reserve(survivors: number): void {
    const { workspace } = this.graph;
    const laneCapacity = (this.laneCapacity = STRETCH * Math.ceil((HEADROOM * survivors) / STRETCH));
    workspace.bind({ laneCapacity, survivors: workspace.doubles(this.mostLanes * laneCapacity) });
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
    hashes[id] = foldHash(hashBytes(bytes, offsets[id], offsets[id + 1], seed), fold);
  return hashes;
}
