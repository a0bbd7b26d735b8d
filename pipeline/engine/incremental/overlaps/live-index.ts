import { Filter } from '../../../similarity/filters/filter.js';
import { QUERY } from '../../../similarity/roles.js';
import type { Delta } from '../../../similarity/sets/delta-batch.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import type { Threshold } from '../../../similarity/threshold.js';
import type { WeightedSet } from '../../../similarity/weights.js';
import { allOverlaps, counted } from '../routines/overlaps.js';
import { LIST_PRICE, PAIR_PRICE } from '../routines/prices.js';
import { costsUnder, probe, takeSet } from '../routines/probe.js';
import type * as structs from '../routines/structs.js';
import { countPostings } from '../routines/tally.js';
import type { Scope } from '../scope.js';
import { BucketIndex } from './bucket-index.js';
import { HotDimensions } from './hot-dimensions.js';
import { OverlapCache } from './overlap-cache.js';
import { Tally } from './tally.js';
import { WeightedProbe } from './weighted-probe.js';

/** Shared among a job's partitions, since one worker may run them all. */
const OVERLAP_BYTES = { all: 2 ** 27, leastEach: 2 ** 24 };

/** All that the routines need to find overlaps in a graph that changes. The node last applied or taken is the one at hand. */
export class LiveIndex implements structs.Index {
  work = 0;
  /** Pairs looked at so far. */
  comparisons = 0;
  /** The buckets of the changed nodes so far. */
  survivors = 0;
  prefetched = 0;
  readonly partitions: number;
  private readonly overlapBytes: number;
  cache: OverlapCache;
  hot: HotDimensions;
  met: Tally | null = null;
  weighted: WeightedProbe | null;
  readonly probed = new Tally();
  readonly dense = new Tally();
  readonly gains = new Tally();
  readonly dimensions = new IntList();
  marks: Uint8Array = new Uint8Array(0);
  private workBefore = 0;
  private readonly filter: Filter | undefined;
  private buckets: BucketIndex | undefined = undefined;

  constructor(
    readonly store: SetStore,
    readonly threshold: Threshold,
    readonly scope: Scope,
  ) {
    const { plan, partitions, tuning } = scope;
    this.partitions = partitions;
    this.overlapBytes = threshold.measure.isWeighted
      ? 0
      : (tuning.overlapBytes ?? Math.max(OVERLAP_BYTES.all / partitions, OVERLAP_BYTES.leastEach));
    this.filter = plan.filter && new Filter(plan.filter, plan.seed);
    [this.cache, this.hot, this.weighted] = this.emptyParts();
  }

  /** How many entries it holds beside the store's. */
  get footprint(): number {
    return this.cache.nodes.length + (this.buckets?.size ?? 0);
  }

  /** Forgets all that follows from the store, before that is edited directly or renumbered. */
  forget(): void {
    [this.cache, this.hot, this.weighted] = this.emptyParts();
    [this.buckets, this.met] = [undefined, null];
    this.store.dropPostings();
  }

  /** Makes room for the store's ids. Returns whether that is all that `prepare` would do. */
  reserve(): boolean {
    const { nodeIds, dimensionIds } = this.store;
    if (nodeIds.count > this.cache.width) {
      this.cache.reserve(nodeIds.count);
      for (const tally of [this.probed, this.dense, this.gains]) tally.reserve(this.cache.width);
    }
    this.marks = grown(this.marks, dimensionIds.count);
    return this.filter === undefined || this.buckets !== undefined;
  }

  /** Call it before anything else, whenever the store has more ids or was forgotten. It yields now and then. */
  *prepare(): Iterable<void> {
    if (this.reserve() || this.filter === undefined) return;
    this.buckets = new BucketIndex(this.store, this.filter, this.scope);
    this.met = this.buckets.met;
    yield* this.buckets.fill();
    this.buckets.takeWork();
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

  /** Edits the store. Follow it with `shiftStored`, and in the end with `settle`. */
  apply(delta: Delta): void {
    const { store, buckets, weighted } = this;
    const { node, added, removed } = delta;
    this.workBefore = this.work;
    const before = buckets?.bucketsOf(node);
    store.remove(node, removed.values, removed.length);
    store.add(node, added.values, added.length);
    this.work += LIST_PRICE * (8 + 2 * delta.length);
    this.hot.track(delta);
    if (weighted) {
      for (const [dimension, weight] of delta.weights) store.weigh(node, dimension, weight);
      weighted.forget(node);
      this.weigh(node);
    }
    if (buckets && before) {
      const held = buckets.size - before.length;
      buckets.move(node, before);
      this.survivors += buckets.size - held;
      this.work += buckets.takeWork();
    } else if (store.sizeOf(node) > 0) this.survivors++;
  }

  /** For the node last applied. Pricing its probe costs a tenth of a small change, so that waits for a dear one or a round size. */
  settle(node: number): void {
    const size = this.store.sizeOf(node);
    if (size === 0) this.cache.evict(node);
    else if (this.work - this.workBefore > this.priceOfRow || size % 64 === 0 || this.scope.tuning.storesAll)
      this.consider(node);
  }

  /** Stores a node's overlaps, if reading them all is much cheaper than its probe. */
  private consider(node: number): void {
    const { store, cache, dimensions } = this;
    if (this.filter !== undefined || !cache.wants(node)) return;
    if (!this.scope.tuning.storesAll && costsUnder(this, node, this.priceOfRow)) return;
    takeSet(this, node);
    const row = cache.admit(node);
    // Not counted as work: it is spent once, and saves that much again and again.
    countPostings(row, store.postings, dimensions.values, dimensions.length, store.roles[node]);
    row[node] = 0;
  }

  /** Makes a node the one at hand, with no change. */
  take(node: number): void {
    this.buckets?.gather(node);
    this.work += this.buckets?.takeWork() ?? 0;
    this.weigh(node);
  }

  overlapsOf(node: number): structs.Tally {
    this.take(node);
    return allOverlaps(this, node, null);
  }

  /** For a set that is not in the graph, with every node. Those of its dimensions that any node has are in `dimensions`. */
  overlapsOfOutsider(size: number, withWeights: () => WeightedSet): structs.Tally {
    this.reserve();
    if (this.weighted === null) return counted(this, probe(this, size, -1, QUERY));
    this.sum(this.weighted, withWeights(), -1, QUERY);
    return counted(this, this.weighted.overlaps);
  }

  private get priceOfRow(): number {
    return (this.store.nodeIds.count >> 1) + 2048;
  }

  private weigh(node: number): void {
    const { weighted, store } = this;
    if (weighted && store.sizeOf(node) > 0) this.sum(weighted, weighted.setOf(node), node, store.roles[node]);
  }

  private sum(weighted: WeightedProbe, set: WeightedSet, self: number, roles: number): void {
    this.work += LIST_PRICE * (set.end - set.start) + PAIR_PRICE * weighted.run(set, self, roles);
  }

  private emptyParts(): [OverlapCache, HotDimensions, WeightedProbe | null] {
    const { store, threshold } = this;
    const { tuning } = this.scope;
    return [
      new OverlapCache(store, this.overlapBytes, tuning.storesAll ? 1 : undefined),
      new HotDimensions(store, threshold, tuning.hotPostings),
      threshold.measure.isWeighted ? new WeightedProbe(store, threshold.measure) : null,
    ];
  }
}
