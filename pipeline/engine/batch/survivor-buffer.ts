/** Survivors are made, grouped and joined a few iterations at a time, so memory does not grow with the iterations. */
import {
  dimensionHash,
  expectedBuckets,
  type Iterations,
  setFilter,
} from '../../similarity/filters/filter.js';
import type { ShareTest } from '../../similarity/filters/placement.js';
import type { FilterSetting } from '../../similarity/plan.js';
import type { KernelGraph } from './kernel-graph.js';

/** A segment's capacity is a multiple of this, so that no stretch of a loop crosses into the next segment. */
export const STRETCH = 512;
/** An iteration with more survivors than this is spread over several segments. */
export const SEGMENT_SURVIVORS = 2 ** 24;
/** Segments are added until the buffer is this large, so that threads seldom wait for each other. */
const BUFFER_SURVIVORS = 2 ** 22;
const MOST_SEGMENTS = 256;
const HEADROOM = 1.25;

export class SurvivorBuffer {
  /** Position → 1 for a node that sits out. */
  readonly retired: Uint8Array;
  /** How many segments are filled. */
  segments = 0;
  segmentCapacity = 0;
  private readonly segmentsPerIteration: number;
  private readonly mostSegments: number;
  private readonly segmentLengths: Int32Array;
  private readonly segmentDemands: Float64Array;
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
    // Each thread has a segment, a spare one and a sieve, in what the hashes and the summaries leave.
    const left =
      workspace.freeBytes - 4 * (graph.sets.members.length + graph.sets.dimensionIds.count) - 66 * nodeCount;
    const affordable = Math.max((0.8 * left) / threads / (20 * HEADROOM), STRETCH);
    this.segmentsPerIteration = Math.ceil(
      Math.max(perIteration / Math.min(SEGMENT_SURVIVORS, affordable), threads / filter.iterations),
    );
    const perSegment = Math.max(perIteration / this.segmentsPerIteration, 1);
    const wanted =
      threads *
      Math.ceil(
        Math.min(Math.min(BUFFER_SURVIVORS, (threads * affordable) / 4) / perSegment, MOST_SEGMENTS) /
          threads,
      );
    this.mostSegments = Math.min(wanted, filter.iterations * this.segmentsPerIteration);

    this.retired = workspace.bytes(nodeCount);
    this.segmentLengths = workspace.ints(this.mostSegments);
    this.segmentDemands = workspace.allocate(Float64Array, this.mostSegments);
    const { retired, segmentLengths, segmentDemands, segmentsPerIteration } = this;
    workspace.write('buffer', { retired, segmentLengths, segmentDemands, segmentsPerIteration });
    const hashes = {
      dimensionHashes: hashDimensions(graph, filter, seed),
      memberHashes: workspace.ints(graph.sets.members.length),
    };
    workspace.write('buffer', hashes, () => ({ digitCounts: workspace.ints(3 * 2 ** 11) }));
    setFilter(workspace, filter, seed);
    this.reserve(perSegment);
  }

  /** The survivors in the buffer. Grouping drops most that are alone in their bucket. */
  get survivors(): number {
    return this.segmentLengths.subarray(0, this.segments).reduce((sum, length) => sum + length, 0);
  }

  /** Call once, first. */
  prepare(): Iterable<undefined> {
    const { pool, nodeCount } = this.graph;
    return pool.runWithoutRows({ routine: 'hashMembers', items: nodeCount, grain: 2048 });
  }

  /** Fills the buffer again and again. Yields the share of the iterations done each time that it is ready, else undefined. */
  *fill({ first, end }: Iterations): Iterable<number | undefined> {
    const { workspace, pool } = this.graph;
    const [from, to] = [first * this.segmentsPerIteration, end * this.segmentsPerIteration];
    for (let firstSegment = from; firstSegment < to;) {
      // It takes few segments at first, then twice as many, so the join learns early what kind of result it has.
      this.segments = Math.min(
        this.mostSegments,
        Math.max(workspace.threads, firstSegment - from),
        to - firstSegment,
      );
      workspace.write('buffer', { firstSegment });
      yield* pool.runWithoutRows({ routine: 'fillSegments', items: this.segments, grain: 1 });
      const demand = Math.max(...this.segmentDemands.subarray(0, this.segments));
      if (demand > 0) {
        this.reserve(Math.max(demand, this.segmentCapacity));
        continue;
      }
      if (this.isInShare) this.keepShare(firstSegment, this.isInShare);
      firstSegment += this.segments;
      yield (firstSegment - from) / (to - from);
    }
  }

  /** Sorts each segment into buckets. */
  group(): Iterable<undefined> {
    return this.graph.pool.runWithoutRows({ routine: 'groupSegments', items: this.segments, grain: 1 });
  }

  private keepShare(firstSegment: number, isInShare: ShareTest): void {
    const { words, segmentLengths } = this;
    const { nodeAt } = this.graph;
    for (let segment = 0; segment < this.segments; segment++) {
      const iteration = Math.floor((firstSegment + segment) / this.segmentsPerIteration);
      const start = 2 * segment * this.segmentCapacity;
      let kept = start;
      for (let at = start, end = start + 2 * segmentLengths[segment]; at < end; at += 2) {
        if (!isInShare(nodeAt[words[at]], iteration, words[at + 1])) continue;
        words[kept++] = words[at];
        words[kept++] = words[at + 1];
      }
      segmentLengths[segment] = (kept - start) / 2;
    }
  }

  private reserve(perSegment: number): void {
    const { workspace } = this.graph;
    const segmentCapacity = (this.segmentCapacity = STRETCH * Math.ceil((HEADROOM * perSegment) / STRETCH));
    const survivors = workspace.longs(this.mostSegments * segmentCapacity);
    this.words = new Int32Array(survivors.buffer, survivors.byteOffset, 2 * survivors.length);
    workspace.write('buffer', { segmentCapacity, survivors }, () => ({
      spareSegment: workspace.longs(segmentCapacity),
      sieve: workspace.ints(segmentCapacity),
    }));
  }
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
