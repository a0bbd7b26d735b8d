import { Filter } from '../../../similarity/filters/filter.js';
import { QUERY, TARGET } from '../../../similarity/roles.js';
import type { Delta } from '../../../similarity/sets/delta-batch.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { LOPSIDED, sortRange } from '../../../similarity/sets/sorted-lists.js';
import type { Threshold } from '../../../similarity/threshold.js';
import type { WeightedSet } from '../../../similarity/weights.js';
import type { Scope } from '../scope.js';
import { AFTER, BEFORE, BucketIndex } from './bucket-index.js';
import { HotDimensions } from './hot-dimensions.js';
import { OverlapCache } from './overlap-cache.js';
import { countPostings, Tally, type Overlaps } from './tally.js';
import { WeightedProbe } from './weighted-probe.js';

/** Finds the overlaps of one node in a graph that changes, in the cheapest way that it has. */

/** Shared among a job's partitions, since one worker may run them all. */
const OVERLAP_BYTES = { all: 2 ** 27, leastEach: 2 ** 24 };
/** In postings scanned: what it costs to reach a list, and to score a pair. */
const LIST_COST = 16;
/** The same for reaching a set. To look four of its dimensions up costs as much as one posting. */
const SET_COST = 8;
const PAIR_COST = 4;
/** Counting postings without listing their nodes pays once they are this share of all nodes. */
const DENSE_SHARE = 1 / 2;

const NO_DIMENSIONS = new IntList();

export class LiveIndex {
  /** Pairs looked at so far. */
  comparisons = 0;
  /** The buckets of the changed nodes so far. */
  survivors = 0;
  /** With weights every overlap comes from a probe, and this has the sums of the last one. */
  weighted: WeightedProbe | undefined;
  private scanned = 0;
  private readonly overlaps = new Tally();
  private readonly gains = new Tally();
  private allNodes = new Int32Array(0);
  private denseCounts = new Int32Array(0);
  private readonly dimensions = new IntList();
  /** By dimension: 1 if the node last marked has it. */
  private marks = new Uint8Array(0);
  private readonly markedDimensions = new IntList();
  private marked = -1;
  private cache: OverlapCache;
  private hot: HotDimensions;
  private readonly filter: Filter | undefined;
  private buckets: BucketIndex | undefined;

  constructor(
    readonly store: SetStore,
    readonly threshold: Threshold,
    readonly scope: Scope,
  ) {
    const { plan } = scope;
    this.filter = plan.filter && new Filter(plan.filter, plan.seed);
    [this.cache, this.hot, this.weighted] = this.emptyCaches();
  }

  /** Roughly, the array cells read so far. */
  get work(): number {
    return this.scanned + (this.buckets?.work ?? 0);
  }

  /** How many entries it holds beside the store's. */
  get footprint(): number {
    return this.cache.size + (this.buckets?.size ?? 0);
  }

  charge(work: number): void {
    this.scanned += work;
  }

  /** Forgets all that follows from the store, before that is edited directly or renumbered. */
  forget(): void {
    this.scanned = this.work;
    [this.cache, this.hot, this.weighted] = this.emptyCaches();
    this.buckets = undefined;
    this.marked = -1;
    this.store.dropPostings();
  }

  /** Makes room for the store's ids. Returns whether that is all that `prepare` would do. */
  reserve(): boolean {
    this.cache.reserve(this.store.nodeIds.count);
    this.marks = grown(this.marks, this.store.dimensionIds.count);
    return this.filter === undefined || this.buckets !== undefined;
  }

  /** Call it before anything else, whenever the store has more ids or was forgotten. It yields now and then. */
  *prepare(): Iterable<void> {
    if (this.reserve() || this.filter === undefined) return;
    this.buckets = new BucketIndex(this.store, this.filter, this.scope);
    yield* this.buckets.fill();
    this.buckets.work = 0;
  }

  /** Stores the overlaps of the largest nodes now, and not at their first change. It yields after each. */
  *warm(): Iterable<unknown> {
    if (this.filter !== undefined) return;
    yield* this.prepare();
    yield this.store.postings;
    const { lengths } = this.store.rows;
    const large: number[] = [];
    for (let node = 0; node < this.store.nodeIds.count; node++) if (this.cache.wants(node)) large.push(node);
    for (const node of large.sort((a, b) => lengths[b] - lengths[a])) {
      if (!this.cache.hasRoom) return;
      this.consider(node);
      yield;
    }
  }

  /** Edits the store. Under LSF, `meets` then answers for this node. */
  apply(delta: Delta): void {
    const { store, cache, buckets } = this;
    const { node, added, removed } = delta;
    const before = buckets?.bucketsOf(node) ?? [];
    store.remove(node, removed.values, removed.length);
    for (let at = 0; at < removed.length; at++) this.scanned += cache.shift(node, removed.values[at], -1);
    for (let at = 0; at < added.length; at++) this.scanned += cache.shift(node, added.values[at], 1);
    store.add(node, added.values, added.length);
    if (this.weighted) for (const [dimension, weight] of delta.weights) store.weigh(node, dimension, weight);
    this.weighted?.forget(node);
    this.marked = -1;
    this.scanned += LIST_COST * (8 + 2 * delta.length);
    this.hot.track(delta);
    if (buckets) {
      const held = buckets.size - before.length;
      buckets.move(node, before);
      this.survivors += buckets.size - held;
    } else if (store.sizeOf(node) === 0) cache.evict(node);
    else {
      this.survivors++;
      this.consider(node);
    }
  }

  /** Whether the node last applied or probed is compared with this one, `BEFORE` or `AFTER` its change. */
  meets(other: number, when: number): boolean {
    return this.buckets === undefined || (this.buckets.met.counts[other] & when) !== 0;
  }

  /** The overlaps of a node with those that it meets. It may leave out any that fall short of the threshold. */
  probe(node: number): Overlaps {
    this.buckets?.gather(node);
    return this.probeApplied(node);
  }

  /** The same for the node last applied. Given its delta, it is for the old and the new set together. */
  probeApplied(node: number, delta?: Delta): Overlaps {
    const lost = delta?.removed ?? NO_DIMENSIONS;
    const when = delta ? BEFORE | AFTER : AFTER;
    const size = this.store.sizeOf(node);
    const leastSize = delta?.leastSize(size) ?? size;
    const { store, overlaps, buckets, cache } = this;
    const roles = store.roles[node];
    if (this.weighted) return this.probeWeighted(this.weighted, this.weighted.setOf(node), node, roles);
    if (cache.has(node) && lost.length === 0) return this.counted(this.everyNode(cache.rowOf(node)));
    if (cache.has(node))
      return this.counted(this.everyNode(this.countDensely(lost, node, roles, cache.rowOf(node))));
    if (buckets && this.costOfSets(buckets.met) < this.probeCost(node, Infinity)) {
      overlaps.reset(store.nodeIds.count);
      for (let at = 0; at < buckets.met.length; at++) {
        const other = buckets.met.nodes[at];
        if (!this.meets(other, when)) continue;
        const overlap =
          this.overlapOf(node, other) + store.rows.countShared(other, lost.values, 0, lost.length);
        if (overlap > 0) overlaps.put(other, overlap);
      }
      return this.counted(overlaps);
    }
    const found = this.scanSet(this.dimensionsOf(node, lost), leastSize, node, roles);
    if (buckets) overlaps.intersect(buckets.met, when);
    return this.counted(found);
  }

  /** The overlaps of a set that is not in the graph, with every node. */
  probeOutsider(known: IntList, size: number): Overlaps {
    return this.counted(this.scanSet(known, size, -1, QUERY));
  }

  probeWeighted(probe: WeightedProbe, set: WeightedSet, self: number, roles: number): Overlaps {
    this.scanned += LIST_COST * (set.end - set.start) + PAIR_COST * probe.run(set, self, roles);
    return this.counted(probe.overlaps);
  }

  /** The nodes that the delta just applied has brought closer by a dimension or a bucket, with their overlaps now. */
  closerNodes({ node, added }: Delta): Overlaps {
    const { store, gains, buckets } = this;
    gains.reset(store.nodeIds.count);
    if (buckets) {
      const { nodes, counts, length } = buckets.met;
      for (let at = 0; at < length; at++) {
        const other = nodes[at];
        const isNew = counts[other] === AFTER;
        if (
          isNew ||
          (counts[other] & AFTER && store.rows.countShared(other, added.values, 0, added.length) > 0)
        )
          gains.put(other, 1);
      }
    } else
      this.scanned += gains.addPostings(store.postings, added.values, added.length, node, store.roles[node]);
    return this.counted({ nodes: gains.nodes, length: gains.length, counts: this.overlapsWith(node, gains) });
  }

  /** Whether a probe costs less than following the delta just applied. */
  prefersProbe({ node, added }: Delta): boolean {
    if (this.buckets || this.cache.has(node)) return false;
    let walk = 0;
    for (let at = 0; at < added.length; at++) walk += this.store.frequencies[added.values[at]];
    return this.probeCost(node, 4 * walk) < 4 * walk;
  }

  /** What the delta just applied did to its node's overlap with another. */
  shiftOf({ added, removed }: Delta, other: number): number {
    const { rows } = this.store;
    if (this.buckets === undefined && removed.length === 0) return this.gains.counts[other];
    return (
      rows.countShared(other, added.values, 0, added.length) -
      rows.countShared(other, removed.values, 0, removed.length)
    );
  }

  /** By node, for these others at least: from the stored row, from postings, or by intersecting sets. */
  private overlapsWith(node: number, others: Tally): Int32Array {
    const { store, overlaps, cache } = this;
    if (cache.has(node)) return cache.rowOf(node);
    const cost = this.costOfSets(others);
    if (this.buckets === undefined && this.probeCost(node, cost) < cost)
      return this.scanSet(this.dimensionsOf(node, NO_DIMENSIONS), store.sizeOf(node), node, store.roles[node])
        .counts;
    overlaps.reset(store.nodeIds.count);
    store.rows.prefetch(others.nodes, 0, others.length);
    for (let at = 0; at < others.length; at++)
      overlaps.put(others.nodes[at], this.overlapOf(node, others.nodes[at]));
    return overlaps.counts;
  }

  /** Ask about one node many times in a row. */
  private overlapOf(node: number, other: number): number {
    if (this.cache.has(other)) return this.cache.overlapOf(other, node);
    const { rows } = this.store;
    const { cells, starts, lengths } = rows;
    const end = starts[other] + lengths[other];
    this.scanned += SET_COST + (Math.min(lengths[other], LOPSIDED * lengths[node]) >> 2);
    if (lengths[other] > LOPSIDED * lengths[node])
      return rows.countShared(other, cells, starts[node], starts[node] + lengths[node]);
    if (this.marked !== node) this.markSet(node);
    return countMarked(this.marks, cells, starts[other], end);
  }

  private markSet(node: number): void {
    const { cells, starts, lengths } = this.store.rows;
    const { marks, markedDimensions: marked } = this;
    for (let at = 0; at < marked.length; at++) marks[marked.values[at]] = 0;
    marked.length = 0;
    for (let at = starts[node], end = at + lengths[node]; at < end; at++) {
      marks[cells[at]] = 1;
      marked.push(cells[at]);
    }
    this.marked = node;
    this.scanned += lengths[node];
  }

  /** Stores a node's overlaps, if reading them all is much cheaper than its probe. */
  private consider(node: number): void {
    if (!this.cache.wants(node)) return;
    const { store } = this;
    const least = this.scope.tuning.storesAll ? 0 : store.nodeIds.count / 2 + 2048;
    if (this.probeCost(node, least) < least) return;
    const { values, length } = this.dimensionsOf(node, NO_DIMENSIONS);
    const row = this.cache.admit(node);
    // Not counted as work: it is spent once, and saves that much again and again.
    countPostings(store.postings, values, length, store.roles[node], row);
    row[node] = 0;
  }

  /** It stops counting once that is enough. */
  private probeCost(node: number, enough: number): number {
    const { store } = this;
    let { cells } = store.rows;
    let start = store.rows.starts[node];
    let end = start + store.sizeOf(node);
    let cost = LIST_COST * (end - start);
    if (cost < enough && this.threshold.leastKey > 0) {
      const dimensions = this.dimensionsOf(node, NO_DIMENSIONS);
      [cells, start, end] = [dimensions.values, 0, this.hot.split(dimensions, end - start)];
    }
    // A target alone is compared only with the queries, which are one row's share.
    const each = store.roles[node] === TARGET ? 1 / this.scope.partitions : 1;
    while (start < end && cost < enough) cost += each * store.frequencies[cells[start++]];
    return cost;
  }

  private costOfSets({ nodes, length }: Tally): number {
    const { lengths } = this.store.rows;
    let cost = 0;
    for (let at = 0; at < length; at++)
      cost += SET_COST + (this.cache.has(nodes[at]) ? 0 : lengths[nodes[at]] >> 2);
    return cost;
  }

  private dimensionsOf(node: number, lost: IntList): IntList {
    const { dimensions } = this;
    const { cells, starts, lengths } = this.store.rows;
    dimensions.length = 0;
    for (let at = starts[node], end = at + lengths[node]; at < end; at++) dimensions.push(cells[at]);
    for (let at = 0; at < lost.length; at++) dimensions.push(lost.values[at]);
    return dimensions;
  }

  private scanSet(dimensions: IntList, leastSize: number, self: number, roles: number): Overlaps {
    const { store, overlaps } = this;
    const { values, length } = dimensions;
    const count = this.hot.split(dimensions, leastSize);
    store.postings.prefetch(values, 0, count);
    let postings = 0;
    for (let at = 0; at < count; at++) postings += store.frequencies[values[at]];
    if (count === length && this.buckets === undefined && postings > DENSE_SHARE * store.nodeIds.count)
      return this.everyNode(this.countDensely(dimensions, self, roles));

    overlaps.reset(store.nodeIds.count);
    this.scanned += LIST_COST * count + overlaps.addPostings(store.postings, values, count, self, roles);
    if (count === length) return overlaps;
    const { nodes, counts } = overlaps;
    sortRange(values, count, length);
    for (let at = 0; at < overlaps.length; at++)
      counts[nodes[at]] += store.rows.countShared(nodes[at], values, count, length);
    return overlaps;
  }

  /** By node: how many of the dimensions it has, on top of a row. */
  private countDensely(
    { values, length }: IntList,
    self: number,
    roles: number,
    row?: Int32Array,
  ): Int32Array {
    const { postings, nodeIds, frequencies } = this.store;
    const counts = (this.denseCounts = grown(this.denseCounts, nodeIds.count));
    if (row) counts.set(row.subarray(0, nodeIds.count));
    else counts.fill(0, 0, nodeIds.count);
    countPostings(postings, values, length, roles, counts);
    if (self >= 0) counts[self] = 0;
    for (let at = 0; at < length; at++) this.scanned += LIST_COST + frequencies[values[at]];
    return counts;
  }

  private everyNode(counts: Int32Array): Overlaps {
    const length = this.store.nodeIds.count;
    if (this.allNodes.length < length) this.allNodes = grown(this.allNodes, length).map((_, node) => node);
    return { nodes: this.allNodes, length, counts };
  }

  private counted(overlaps: Overlaps): Overlaps {
    this.comparisons += overlaps.length;
    this.scanned += (overlaps.nodes === this.allNodes ? 1 : PAIR_COST) * overlaps.length;
    return overlaps;
  }

  private emptyCaches(): [OverlapCache, HotDimensions, WeightedProbe | undefined] {
    const { tuning, partitions } = this.scope;
    const { measure } = this.threshold;
    const budget = tuning.overlapBytes ?? Math.max(OVERLAP_BYTES.all / partitions, OVERLAP_BYTES.leastEach);
    return [
      new OverlapCache(this.store, measure.isWeighted ? 0 : budget, tuning.storesAll ? 1 : undefined),
      new HotDimensions(this.store, this.threshold, tuning.hotPostings),
      measure.isWeighted ? new WeightedProbe(this.store, measure) : undefined,
    ];
  }
}

function countMarked(marks: Uint8Array, cells: Int32Array, at: number, end: number): number {
  let count = 0;
  for (; at + 4 <= end; at += 4)
    count =
      (count + marks[cells[at]] + marks[cells[at + 1]] + marks[cells[at + 2]] + marks[cells[at + 3]]) | 0;
  for (; at < end; at++) count += marks[cells[at]];
  return count;
}
