import { Filter } from '../../../similarity/filters/filter.js';
import { QUERY } from '../../../similarity/roles.js';
import type { Delta } from '../../../similarity/sets/delta-batch.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import type { Threshold } from '../../../similarity/threshold.js';
import type { WeightedSet } from '../../../similarity/weights.js';
import type { Scope } from '../scope.js';
import { AFTER, BEFORE, BucketIndex } from './bucket-index.js';
import { Intersector } from './intersector.js';
import { OverlapCache } from './overlap-cache.js';
import { Prober } from './prober.js';
import { countPostings, Tally, type Overlaps } from './tally.js';
import { WeightedProbe } from './weighted-probe.js';
import { PRICE, type Meter } from './work.js';

/** Finds the overlaps of one node in a graph that changes, in the cheapest way that it has. */

/** Shared among a job's partitions, since one worker may run them all. */
const OVERLAP_BYTES = { all: 2 ** 27, leastEach: 2 ** 24 };

const NO_DIMENSIONS = new IntList();

export class LiveIndex {
  /** Pairs looked at so far. */
  comparisons = 0;
  /** The buckets of the changed nodes so far. */
  survivors = 0;
  /** With weights every overlap comes from a probe, and this has the sums of the last one. */
  weighted: WeightedProbe | undefined;
  private readonly meter: Meter = { work: 0 };
  private readonly overlaps = new Tally();
  private readonly gains = new Tally();
  /** It borrows the nodes of `gains`, and their overlaps. */
  private readonly closer = new Tally();
  private cache: OverlapCache;
  private prober: Prober;
  private intersector: Intersector;
  private readonly filter: Filter | undefined;
  private buckets: BucketIndex | undefined = undefined;

  constructor(
    readonly store: SetStore,
    readonly threshold: Threshold,
    readonly scope: Scope,
  ) {
    const { plan } = scope;
    this.filter = plan.filter && new Filter(plan.filter, plan.seed);
    [this.cache, this.prober, this.intersector, this.weighted] = this.emptyParts();
  }

  /** Roughly, the array cells read so far. */
  get work(): number {
    return this.meter.work + (this.buckets?.work ?? 0);
  }

  /** How many entries it holds beside the store's. */
  get footprint(): number {
    return this.cache.size + (this.buckets?.size ?? 0);
  }

  charge(work: number): void {
    this.meter.work += work;
  }

  /** Forgets all that follows from the store, before that is edited directly or renumbered. */
  forget(): void {
    this.meter.work = this.work;
    [this.cache, this.prober, this.intersector, this.weighted] = this.emptyParts();
    this.buckets = undefined;
    this.store.dropPostings();
  }

  /** Makes room for the store's ids. Returns whether that is all that `prepare` would do. */
  reserve(): boolean {
    this.cache.reserve(this.store.nodeIds.count);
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
    for (let at = 0; at < removed.length; at++) this.meter.work += cache.shift(node, removed.values[at], -1);
    for (let at = 0; at < added.length; at++) this.meter.work += cache.shift(node, added.values[at], 1);
    store.add(node, added.values, added.length);
    if (this.weighted) for (const [dimension, weight] of delta.weights) store.weigh(node, dimension, weight);
    this.weighted?.forget(node);
    this.intersector.forget();
    this.meter.work += PRICE.list * (8 + 2 * delta.length);
    this.prober.hot.track(delta);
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
    const { store, buckets, cache, prober } = this;
    const lost = delta?.removed ?? NO_DIMENSIONS;
    const when = delta ? BEFORE | AFTER : AFTER;
    const roles = store.roles[node];
    if (this.weighted) return this.probeWeighted(this.weighted, this.weighted.setOf(node), node, roles);
    if (cache.has(node) && lost.length === 0) return this.counted(prober.everyNode(cache.rowOf(node)));
    if (cache.has(node)) return this.counted(prober.probeDensely(lost, node, roles, cache.rowOf(node)));
    if (buckets && !prober.costsUnder(node, this.intersector.costOf(buckets.met) + 1))
      return this.counted(this.intersectMet(node, buckets.met, when, lost));
    const dimensions = prober.dimensionsOf(node);
    dimensions.append(lost.values, 0, lost.length);
    const size = store.sizeOf(node);
    const found = prober.probe(dimensions, delta?.leastSize(size) ?? size, node, roles);
    if (buckets) found.intersect(buckets.met, when);
    return this.counted(found);
  }

  /** The overlaps of a set that is not in the graph, with every node. */
  probeOutsider(known: IntList, size: number): Overlaps {
    return this.counted(this.prober.probe(known, size, -1, QUERY));
  }

  probeWeighted(probe: WeightedProbe, set: WeightedSet, self: number, roles: number): Overlaps {
    this.meter.work += PRICE.list * (set.end - set.start) + PRICE.pair * probe.run(set, self, roles);
    return this.counted(probe.overlaps);
  }

  /** The nodes that the delta just applied has brought closer by a dimension or a bucket, with their overlaps now. */
  closerNodes({ node, added }: Delta): Overlaps {
    const { store, gains, closer, buckets } = this;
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
      this.meter.work += gains.addPostings(
        store.postings,
        added.values,
        added.length,
        node,
        store.roles[node],
      );
    closer.nodes = gains.nodes;
    closer.length = gains.length;
    closer.counts = this.overlapsWith(node, gains);
    return this.counted(closer);
  }

  /** Whether a probe costs less than following the delta just applied. */
  prefersProbe({ node, added }: Delta): boolean {
    if (this.buckets || this.cache.has(node)) return false;
    let walk = 0;
    for (let at = 0; at < added.length; at++) walk += this.store.frequencies[added.values[at]];
    return this.prober.costsUnder(node, 4 * walk);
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
    const { store, overlaps, cache, prober, intersector } = this;
    if (cache.has(node)) return cache.rowOf(node);
    if (this.buckets === undefined && prober.costsUnder(node, intersector.costOf(others)))
      return prober.probe(prober.dimensionsOf(node), store.sizeOf(node), node, store.roles[node]).counts;
    overlaps.reset(store.nodeIds.count);
    store.rows.prefetch(others.nodes, 0, others.length);
    for (let at = 0; at < others.length; at++)
      overlaps.put(others.nodes[at], intersector.overlapOf(node, others.nodes[at]));
    return overlaps.counts;
  }

  /** Under LSF: the overlaps of a set, with the dimensions that it has lost, and the nodes that it meets. */
  private intersectMet(node: number, met: Tally, when: number, lost: IntList): Tally {
    const { store, overlaps, intersector } = this;
    overlaps.reset(store.nodeIds.count);
    for (let at = 0; at < met.length; at++) {
      const other = met.nodes[at];
      if (!this.meets(other, when)) continue;
      const overlap =
        intersector.overlapOf(node, other) + store.rows.countShared(other, lost.values, 0, lost.length);
      if (overlap > 0) overlaps.put(other, overlap);
    }
    return overlaps;
  }

  /** Stores a node's overlaps, if reading them all is much cheaper than its probe. */
  private consider(node: number): void {
    if (!this.cache.wants(node)) return;
    const { store, prober } = this;
    if (!this.scope.tuning.storesAll && prober.costsUnder(node, (store.nodeIds.count >> 1) + 2048)) return;
    const { values, length } = prober.dimensionsOf(node);
    const row = this.cache.admit(node);
    // Not counted as work: it is spent once, and saves that much again and again.
    countPostings(store.postings, values, length, store.roles[node], row);
    row[node] = 0;
  }

  private counted(overlaps: Overlaps): Overlaps {
    this.comparisons += overlaps.length;
    this.meter.work += this.prober.costOfReading(overlaps);
    return overlaps;
  }

  private emptyParts(): [OverlapCache, Prober, Intersector, WeightedProbe | undefined] {
    const { store, threshold, scope, meter } = this;
    const { tuning, partitions } = scope;
    const { measure } = threshold;
    const budget = tuning.overlapBytes ?? Math.max(OVERLAP_BYTES.all / partitions, OVERLAP_BYTES.leastEach);
    const cache = new OverlapCache(store, measure.isWeighted ? 0 : budget, tuning.storesAll ? 1 : undefined);
    return [
      cache,
      new Prober(store, threshold, scope, meter),
      new Intersector(store, cache, meter),
      measure.isWeighted ? new WeightedProbe(store, measure) : undefined,
    ];
  }
}
