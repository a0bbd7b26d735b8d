/** All of a set's overlaps at once, by counting the postings of its dimensions. A result holds until the next call. */
import { TARGET } from '../../../similarity/roles.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { sortRange } from '../../../similarity/sets/sort-range.js';
import type { Threshold } from '../../../similarity/threshold.js';
import type { Scope } from '../scope.js';
import { HotDimensions } from './hot-dimensions.js';
import { countPostings, Tally, type Overlaps } from './tally.js';
import { PRICE, type Meter } from './work.js';

/** Counting postings without listing their nodes pays once they are this share of all nodes. */
const DENSE_SHARE = 1 / 2;

export class Prober {
  readonly hot: HotDimensions;
  private readonly tally = new Tally();
  /** It lists every node, and borrows its counts. */
  private readonly dense = new Tally();
  private denseCounts = new Int32Array(0);
  private readonly dimensions = new IntList();

  constructor(
    private readonly store: SetStore,
    private readonly threshold: Threshold,
    private readonly scope: Scope,
    private readonly meter: Meter,
  ) {
    this.hot = new HotDimensions(store, threshold, scope.tuning.hotPostings);
  }

  /** A copy of the node's set. */
  dimensionsOf(node: number): IntList {
    const { dimensions } = this;
    const { cells, starts, lengths } = this.store.rows;
    dimensions.length = 0;
    dimensions.append(cells, starts[node], starts[node] + lengths[node]);
    return dimensions;
  }

  /** Whether probing the node costs less than this. */
  costsUnder(node: number, limit: number): boolean {
    const { store } = this;
    let { cells } = store.rows;
    let start = store.rows.starts[node];
    let end = start + store.sizeOf(node);
    // A target alone is compared only with the queries, which are one row's share.
    const shares = store.roles[node] === TARGET ? this.scope.partitions : 1;
    let left = shares * (limit - PRICE.list * (end - start));
    if (left > 0 && this.threshold.leastKey > 0) {
      const dimensions = this.dimensionsOf(node);
      [cells, start, end] = [dimensions.values, 0, this.hot.split(dimensions, end - start)];
    }
    while (start < end && left > 0) left -= store.frequencies[cells[start++]];
    return left > 0;
  }

  /** It reorders the dimensions, and may leave out the nodes with which a set of `leastSize` or more falls short of the threshold. */
  probe(dimensions: IntList, leastSize: number, self: number, roles: number): Tally {
    const { store, tally } = this;
    const { values, length } = dimensions;
    const count = this.hot.split(dimensions, leastSize);
    store.postings.prefetch(values, 0, count);
    let postings = 0;
    for (let at = 0; at < count; at++) postings += store.frequencies[values[at]];
    if (count === length && !this.scope.plan.filter && postings > DENSE_SHARE * store.nodeIds.count)
      return this.probeDensely(dimensions, self, roles);
    tally.reset(store.nodeIds.count);
    this.meter.work += PRICE.list * count + tally.addPostings(store.postings, values, count, self, roles);
    if (count === length) return tally;
    const { nodes, counts } = tally;
    sortRange(values, count, length);
    for (let at = 0; at < tally.length; at++)
      counts[nodes[at]] += store.rows.countShared(nodes[at], values, count, length);
    return tally;
  }

  /** For every node: how many of the dimensions it has, on top of a row. */
  probeDensely({ values, length }: IntList, self: number, roles: number, row?: Int32Array): Tally {
    const { postings, nodeIds, frequencies } = this.store;
    const counts = (this.denseCounts = grown(this.denseCounts, nodeIds.count));
    if (row) counts.set(row.subarray(0, nodeIds.count));
    else counts.fill(0, 0, nodeIds.count);
    countPostings(postings, values, length, roles, counts);
    if (self >= 0) counts[self] = 0;
    for (let at = 0; at < length; at++) this.meter.work += PRICE.list + frequencies[values[at]];
    return this.everyNode(counts);
  }

  everyNode(counts: Int32Array): Tally {
    const { dense } = this;
    dense.length = this.store.nodeIds.count;
    if (dense.nodes.length < dense.length)
      dense.nodes = grown(dense.nodes, dense.length).map((_, node) => node);
    dense.counts = counts;
    return dense;
  }

  /** What it costs to go through a result. */
  costOfReading(overlaps: Overlaps): number {
    return (overlaps === this.dense ? 1 : PRICE.pair) * overlaps.length;
  }
}
