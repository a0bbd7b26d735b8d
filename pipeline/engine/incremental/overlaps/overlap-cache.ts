import { canPair } from '../../../similarity/roles.js';
import { grown } from '../../../similarity/sets/grow.js';
import { NODE_BITS } from '../../../similarity/sets/postings.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';

/**
 * The overlaps of the largest nodes with every other, a row each, in a fixed budget. An edge moves them only for
 * the holders of its dimension. So a large node needs no probe, and a pair with a large side no intersection.
 */

/** A newcomer must be this many times the size of the node that it evicts, so that equals do not take turns. */
const EVICTION_RATIO = 1.5;
const LEAST_SIZE = 32;
/** Looking a dimension up in a set costs about as much as this many postings. */
const LOOKUP_COST = 16;

export class OverlapCache {
  /** By node that it has: its place in `nodes`, from 1. */
  private places = new Int32Array(0);
  /** A bit for each node that has a place. Unlike `places`, they stay in the processor's cache. */
  private bits = new Int32Array(0);
  private readonly nodes: number[] = [];
  /** The rows, end to end. Pages that are never written cost no memory. */
  private cells = new Int32Array(0);
  private width = 0;
  private column = new Int32Array(0);
  /** Of the smallest node, when that was last looked for. */
  private smallestSize = 0;

  constructor(
    private readonly store: SetStore,
    private readonly budget: number,
    private readonly leastSize = LEAST_SIZE,
  ) {}

  get size(): number {
    return this.nodes.length;
  }

  get hasRoom(): boolean {
    return 4 * this.width * (this.nodes.length + 1) <= this.budget;
  }

  has(node: number): boolean {
    return bitOf(this.bits, node) === 1;
  }

  /** Of a node that it has, by the other node. Pairs that their roles rule out have 0. */
  rowOf(node: number): Int32Array {
    const end = this.places[node] * this.width;
    return this.cells.subarray(end - this.width, end);
  }

  /** Of a node that it has. */
  overlapOf(node: number, other: number): number {
    return this.cells[(this.places[node] - 1) * this.width + other];
  }

  /** Call it whenever the store has more nodes. */
  reserve(limit: number): void {
    if (limit <= this.width) return;
    const width = Math.ceil(1.125 * limit) + 16;
    this.places = grown(this.places, width);
    this.bits = grown(this.bits, (width >> 5) + 1);
    while (4 * width * this.nodes.length > this.budget) this.evict(this.smallest());
    const rows = this.nodes.map((node) => this.rowOf(node));
    [this.width, this.cells] = [width, new Int32Array(0)];
    for (const [index, row] of rows.entries()) this.allocated().set(row, index * width);
  }

  /** Whether the node is large enough to get a place. */
  wants(node: number): boolean {
    const size = this.store.sizeOf(node);
    if (size < this.leastSize || this.has(node)) return false;
    if (this.hasRoom) return true;
    if (this.nodes.length === 0 || size < EVICTION_RATIO * this.smallestSize) return false;
    return size >= EVICTION_RATIO * (this.smallestSize = this.store.sizeOf(this.smallest()));
  }

  /** Returns the row of a node that it wants, all 0, for the caller to fill. */
  admit(node: number): Int32Array {
    if (!this.hasRoom) this.evict(this.smallest());
    this.allocated();
    this.places[node] = this.nodes.push(node);
    this.bits[node >> 5] ^= 1 << node;
    return this.rowOf(node).fill(0);
  }

  evict(node: number): void {
    if (!this.has(node)) return;
    const last = this.nodes[this.nodes.length - 1];
    this.rowOf(node).set(this.rowOf(last));
    this.nodes[(this.places[last] = this.places[node]) - 1] = last;
    this.bits[node >> 5] ^= 1 << node;
    this.nodes.pop();
  }

  /** Follows an edge that comes (1) or goes (-1). Call it while the store lacks that edge. Returns its work. */
  shift(node: number, dimension: number, by: number): number {
    const { places, bits, cells, width, nodes, store } = this;
    if (nodes.length === 0) return 0;
    const { postings, roles } = store;
    const start = postings.startFor(dimension, roles[node]);
    const end = postings.endFor(dimension, roles[node]);
    const own = this.has(node) ? (places[node] - 1) * width : -1;
    if (own < 0 && end - start > LOOKUP_COST * nodes.length) {
      for (let at = 0; at < nodes.length; at++)
        if (canPair(roles[node], roles[nodes[at]]) && store.rows.find(nodes[at], dimension) >= 0)
          cells[at * width + node] += by;
      return LOOKUP_COST * nodes.length;
    }
    const holders = postings.cells;
    const column = (this.column = grown(this.column, 2 * (end - start)));
    let length = 0;
    for (let at = start; at < end; at++)
      length += 2 * bitOf(bits, (column[length] = holders[at] & NODE_BITS));
    // Each cell of a column misses the cache. A pass that writes none of them lets those misses overlap.
    for (let at = 0; at < length; at += 2)
      column[at + 1] = cells[(column[at] = (places[column[at]] - 1) * width + node)];
    for (let at = 0; at < length; at += 2) cells[column[at]] = column[at + 1] + by;
    if (own >= 0) for (let at = start; at < end; at++) cells[own + (holders[at] & NODE_BITS)] += by;
    return 4 * (end - start);
  }

  private allocated(): Int32Array {
    if (this.cells.length === 0) this.cells = new Int32Array(Math.min(this.budget >> 2, this.width ** 2));
    return this.cells;
  }

  private smallest(): number {
    const { lengths } = this.store.rows;
    return this.nodes.reduce((least, node) => (lengths[node] < lengths[least] ? node : least));
  }
}

const bitOf = (bits: Int32Array, at: number) => (bits[at >> 5] >>> at) & 1;
