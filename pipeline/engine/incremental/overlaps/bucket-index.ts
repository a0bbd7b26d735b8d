import { dimensionHash, iterationsOf, type Filter } from '../../../similarity/filters/filter.js';
import { placerOf, type Placer } from '../../../similarity/filters/placement.js';
import { mix } from '../../../similarity/ids/hash.js';
import { idText } from '../../../similarity/ids/id-list.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { AFTER, BEFORE, clear, put } from '../routines/tally.js';
import type { Scope } from '../scope.js';
import { Tally } from './tally.js';

/**
 * Under LSF: which nodes are in which of this partition's buckets. A node's buckets follow from its set, so only
 * this direction is kept: a hash table whose chains hold an entry for each member of each bucket.
 */

const NONE = 0;

export class BucketIndex {
  /** How many entries it holds. */
  size = 0;
  /** The nodes that the last `gather` or `move` met, `BEFORE` or `AFTER`. */
  readonly met = new Tally();
  private work = 0;
  private heads = new Int32Array(16);
  /** By entry, from 1. */
  private buckets = new Float64Array(0);
  private nodes = new Int32Array(0);
  private next = new Int32Array(0);
  private firstFree = NONE;
  private readonly hashes = new IntList();
  private readonly dimensionHashes = new IntList();
  private readonly place: Placer;

  constructor(
    private readonly store: SetStore,
    private readonly filter: Filter,
    private readonly scope: Scope,
  ) {
    this.place = placerOf(scope.plan, scope.partitions);
  }

  /** Takes in every node of the store. It yields now and then. */
  *fill(): Iterable<void> {
    for (let node = 0; node < this.store.nodeIds.count; node++) {
      for (const bucket of this.bucketsOf(node)) this.insert(bucket, node);
      if (node % 1024 === 1023) yield;
    }
  }

  /** Roughly, the array cells read since the last call. */
  takeWork(): number {
    const { work } = this;
    this.work = 0;
    return work;
  }

  /** Those of the node's present set that are in this partition. */
  bucketsOf(node: number): number[] {
    const { store, hashes, dimensionHashes } = this;
    const { plan, round, partition, partitions } = this.scope;
    const { bytes, offsets, count } = store.dimensionIds;
    for (let id = dimensionHashes.length; id < count; id++)
      dimensionHashes.push(dimensionHash(bytes, offsets[id], offsets[id + 1], plan.seed, plan.filter?.fold));
    const { cells, starts, lengths } = store.rows;
    hashes.length = 0;
    for (let at = starts[node]; at < starts[node] + lengths[node]; at++)
      hashes.push(dimensionHashes.values[cells[at]]);
    const buckets: number[] = [];
    if (hashes.length === 0) return buckets;
    const iterations = iterationsOf(plan, round);
    this.filter.bucketsOfHashes(hashes.values.subarray(0, hashes.length), iterations, (bucket) =>
      buckets.push(bucket),
    );
    this.work += (iterations.end - iterations.first) * (64 + hashes.length);
    return partitions === 1
      ? buckets
      : (this.place(idText(store.nodeIds, node), buckets).get(partition) ?? []);
  }

  /** Finds the nodes that one meets now. */
  gather(node: number): void {
    this.forgetMet();
    for (const bucket of this.bucketsOf(node)) this.meet(bucket, node, BEFORE | AFTER);
  }

  /** Follows a node from the buckets that it had to those that it has. Only those that differ are written. */
  move(node: number, before: readonly number[]): void {
    const left = new Set(before);
    this.forgetMet();
    for (const bucket of this.bucketsOf(node)) {
      const stays = left.delete(bucket);
      this.meet(bucket, node, stays ? BEFORE | AFTER : AFTER);
      if (!stays) this.insert(bucket, node);
    }
    for (const bucket of left) {
      this.meet(bucket, node, BEFORE);
      this.delete(bucket, node);
    }
  }

  private forgetMet(): void {
    clear(this.met);
    this.met.reserve(this.store.nodeIds.count);
  }

  private meet(bucket: number, self: number, when: number): void {
    const { met, buckets, nodes, next } = this;
    for (let entry = this.heads[this.chainOf(bucket)]; entry !== NONE; entry = next[entry]) {
      const node = nodes[entry];
      this.work += 16;
      if (buckets[entry] !== bucket || node === self) continue;
      if (met.counts[node] === 0) put(met, node, when);
      else met.counts[node] |= when;
    }
  }

  private insert(bucket: number, node: number): void {
    let entry = this.firstFree;
    if (entry !== NONE) this.firstFree = this.next[entry];
    else if ((entry = this.size + 1) >= this.nodes.length) {
      this.buckets = grown(this.buckets, entry + 1);
      this.nodes = grown(this.nodes, entry + 1);
      this.next = grown(this.next, entry + 1);
    }
    this.buckets[entry] = bucket;
    this.nodes[entry] = node;
    this.link(entry);
    if (++this.size <= 2 * this.heads.length) return;
    // It has never held as many, so no entry is free.
    this.heads = new Int32Array(4 * this.heads.length);
    for (entry = 1; entry <= this.size; entry++) this.link(entry);
  }

  private link(entry: number): void {
    const chain = this.chainOf(this.buckets[entry]);
    this.next[entry] = this.heads[chain];
    this.heads[chain] = entry;
  }

  private delete(bucket: number, node: number): void {
    const { heads, next } = this;
    const chain = this.chainOf(bucket);
    let [previous, entry] = [NONE, heads[chain]];
    while (this.nodes[entry] !== node || this.buckets[entry] !== bucket) {
      if (entry === NONE) throw new Error('a node is not in a bucket that its set has');
      entry = next[(previous = entry)];
    }
    if (previous === NONE) heads[chain] = next[entry];
    else next[previous] = next[entry];
    next[entry] = this.firstFree;
    this.firstFree = entry;
    this.size--;
  }

  private chainOf(bucket: number): number {
    return mix((bucket | 0) ^ Math.imul(bucket / 2 ** 32, 0x9e3779b1)) & (this.heads.length - 1);
  }
}
