import { QUERY } from '../../../similarity/roles.js';
import { grown, renumbered } from '../../../similarity/sets/grow.js';
import { ListPool } from '../../../similarity/sets/list-pool.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { ListEntries } from '../../list-entries.js';
import {
  beats,
  ENTRY_CELLS,
  keyAt,
  neighborAt,
  overlapAt,
  putEntry,
  rankOf,
  shiftEntries,
} from '../../top-k-list.js';

/**
 * Each query's best neighbours, k and some spares, and a bound: every neighbour that a list lacks ranks at or after
 * it, and every entry before it. So the entries are the start of the true ranking, and a list needs a probe only
 * when it has fewer than k. The bound 0 says that it lacks none.
 */
export class TopKLists {
  readonly entries: ListEntries;
  /** By node. It is infinite for one that has no list here. */
  boundKeys = new Float64Array(0);
  private boundNodes = new Int32Array(0);
  private readonly pool = new ListPool({ width: ENTRY_CELLS, slack: 0 });
  private limit = 0;

  constructor(
    private readonly store: SetStore,
    readonly capacity: number,
  ) {
    this.entries = new ListEntries(store.idPrecedes);
  }

  /** How many entries all lists have. */
  get size(): number {
    return this.pool.size;
  }

  /** Call it whenever the store has more nodes. */
  reserve(): void {
    const { count } = this.store.nodeIds;
    this.pool.reserve(count);
    this.boundKeys = grown(this.boundKeys, count);
    this.boundNodes = grown(this.boundNodes, count);
    for (; this.limit < count; this.limit++)
      this.boundKeys[this.limit] = this.store.roles[this.limit] & QUERY ? 0 : Infinity;
  }

  /** Makes room for this many more entries at once. */
  expect(count: number): void {
    this.pool.expect(count);
    this.entries.use(this.pool.cells);
  }

  /** In `entries`, until any list's length changes. */
  startOf(node: number): number {
    return this.pool.starts[node];
  }

  lengthOf(node: number): number {
    return this.pool.lengths[node];
  }

  prefetch(nodes: Int32Array, start: number, end: number): void {
    const { pool, boundKeys } = this;
    const sizes = this.store.rows.lengths;
    let sum = 0;
    for (let at = start; at < end; at++) sum += boundKeys[nodes[at]] + sizes[nodes[at]];
    pool.prefetch(nodes, start, end, 4);
    pool.prefetched ^= Number(sum > 0);
  }

  lacksAny(node: number): boolean {
    return this.boundKeys[node] > 0;
  }

  /** Whether a neighbour ranks before the bound. */
  admits(node: number, key: number, neighbor: number): boolean {
    const bound = this.boundKeys[node];
    return key > bound || (key === bound && this.entries.idPrecedes(neighbor, this.boundNodes[node]));
  }

  /** The neighbour's place in the list, or -1. */
  rankIn(node: number, neighbor: number): number {
    const { entries } = this;
    const start = this.startOf(node);
    for (let at = start + this.lengthOf(node) - 1; at >= start; at--)
      if (neighborAt(entries, at) === neighbor) return at - start;
    return -1;
  }

  /** Takes a neighbour that it admits and lacks. What has no room becomes the bound. */
  insert(node: number, key: number, neighbor: number, overlap: number): void {
    const { entries } = this;
    const length = this.lengthOf(node);
    const rank = rankOf(entries, this.startOf(node), length, key, neighbor);
    if (rank === this.capacity) {
      this.bind(node, key, neighbor);
      return;
    }
    const last = this.startOf(node) + length - 1;
    if (length < this.capacity) this.resize(node, length + 1);
    else this.bind(node, keyAt(entries, last), neighborAt(entries, last));
    const start = this.startOf(node);
    shiftEntries(entries, start + this.lengthOf(node) - 1, start + rank);
    putEntry(entries, start + rank, key, neighbor, overlap);
  }

  /** Where an entry belongs with a new key. */
  placeFor(node: number, at: number, key: number): number {
    const { entries } = this;
    const neighbor = neighborAt(entries, at);
    const start = this.startOf(node);
    let to = start + rankOf(entries, start, at - start, key, neighbor);
    if (to === at)
      for (const last = start + this.lengthOf(node) - 1; to < last && !beats(entries, key, neighbor, to + 1);)
        to++;
    return to;
  }

  /** Gives an entry a key that the list admits, and the place that goes with it. */
  rescore(at: number, to: number, key: number, overlap: number): void {
    const neighbor = neighborAt(this.entries, at);
    shiftEntries(this.entries, at, to);
    putEntry(this.entries, to, key, neighbor, overlap);
  }

  drop(node: number, at: number): void {
    const length = this.lengthOf(node) - 1;
    shiftEntries(this.entries, at, this.startOf(node) + length);
    this.resize(node, length);
  }

  /** Takes the start of the true ranking: all of it, or one entry more than there is room for. */
  replace(node: number, ranking: ListEntries, length: number): void {
    const kept = Math.min(length, this.capacity);
    this.rewrite(node, ranking, kept);
    if (length > kept) this.bind(node, keyAt(ranking, kept), neighborAt(ranking, kept));
    else this.bind(node, 0, node);
  }

  /** Takes other entries under the same bound. */
  rewrite(node: number, sorted: ListEntries, length: number): void {
    this.resize(node, length);
    const { cells } = this.entries;
    for (let from = 0, to = ENTRY_CELLS * this.startOf(node); from < ENTRY_CELLS * length;)
      cells[to++] = sorted.cells[from++];
  }

  /** Marks the nodes that bounds name, since ties are broken by their ids. */
  boundNodeMarks(): Uint8Array {
    const marks = new Uint8Array(this.limit);
    for (let node = 0; node < this.limit; node++)
      if (this.lacksAny(node) && this.boundKeys[node] < Infinity) marks[this.boundNodes[node]] = 1;
    return marks;
  }

  /** Follows `SetStore.compact`. */
  renumber(nodes: Int32Array): void {
    const { pool, entries } = this;
    pool.renumber(nodes);
    entries.use(pool.cells);
    this.limit = this.store.nodeIds.count;
    this.boundKeys = renumbered(this.boundKeys, nodes);
    this.boundNodes = renumbered(this.boundNodes, nodes).map((node) => nodes[node]);
    for (let node = 0; node < this.limit; node++)
      for (let at = this.startOf(node), end = at + this.lengthOf(node); at < end; at++)
        putEntry(entries, at, keyAt(entries, at), nodes[neighborAt(entries, at)], overlapAt(entries, at));
  }

  private bind(node: number, key: number, neighbor: number): void {
    this.boundKeys[node] = key;
    this.boundNodes[node] = neighbor;
  }

  private resize(node: number, length: number): void {
    this.pool.resize(node, length, this.capacity);
    this.entries.use(this.pool.cells);
  }
}
