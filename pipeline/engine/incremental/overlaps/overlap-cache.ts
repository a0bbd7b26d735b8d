import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { isStored, rowOf } from '../routines/stored-overlaps.js';
import type { Cache } from '../routines/structs.js';

/**
 * The overlaps of the largest nodes with every other, a row each, in a fixed budget. So a large node needs no probe,
 * and a pair with a large side no intersection.
 */

/** A newcomer must be this many times the size of the node that it evicts, so that equals do not take turns. */
const EVICTION_RATIO = 1.5;
const LEAST_SIZE = 32;

export class OverlapCache implements Cache {
  readonly nodes = new IntList();
  places: Int32Array = new Int32Array(0);
  bits: Int32Array = new Int32Array(0);
  /** Its pages cost no memory until they are written. */
  cells: Int32Array = new Int32Array(0);
  width = 0;
  readonly column = new IntList();
  /** Of the smallest node, when that was last looked for. */
  private smallestSize = 0;

  constructor(
    private readonly store: SetStore,
    private readonly budget: number,
    private readonly leastSize = LEAST_SIZE,
  ) {}

  get usedCells(): number {
    return this.width * this.nodes.length;
  }

  get hasRoom(): boolean {
    return 4 * (this.usedCells + this.width) <= this.budget;
  }

  /** Makes its rows wider than this. */
  reserve(limit: number): void {
    const width = Math.ceil(1.125 * limit) + 16;
    this.places = grown(this.places, width);
    this.bits = grown(this.bits, (width >> 5) + 1);
    while (4 * width * this.nodes.length > this.budget) this.evict(this.smallest());
    const { cells: old, width: oldWidth } = this;
    this.width = width;
    // In place once it has its whole budget, so from the last row down.
    for (let row = this.nodes.length - 1; row >= 0; row--) {
      this.allocated().set(old.subarray(row * oldWidth, (row + 1) * oldWidth), row * width);
      this.cells.fill(0, row * width + oldWidth, (row + 1) * width);
    }
  }

  /** Whether the node is large enough to get a place. */
  wants(node: number): boolean {
    const size = this.store.sizeOf(node);
    if (size < this.leastSize || isStored(this, node)) return false;
    if (this.hasRoom) return true;
    if (this.nodes.length === 0 || size < EVICTION_RATIO * this.smallestSize) return false;
    return size >= EVICTION_RATIO * (this.smallestSize = this.store.sizeOf(this.smallest()));
  }

  /** Returns the row of a node that it wants, all 0, for the caller to fill. */
  admit(node: number): Int32Array {
    if (!this.hasRoom) this.evict(this.smallest());
    this.allocated();
    this.nodes.push(node);
    this.places[node] = this.nodes.length;
    this.bits[node >> 5] ^= 1 << node;
    return this.cellsOf(node).fill(0);
  }

  evict(node: number): void {
    if (!isStored(this, node)) return;
    const { nodes } = this;
    const last = nodes.values[--nodes.length];
    this.cellsOf(node).set(this.cellsOf(last));
    nodes.values[(this.places[last] = this.places[node]) - 1] = last;
    this.bits[node >> 5] ^= 1 << node;
  }

  private stored(): Int32Array {
    return this.nodes.values.subarray(0, this.nodes.length);
  }

  private cellsOf(node: number): Int32Array {
    return this.cells.subarray(rowOf(this, node), rowOf(this, node) + this.width);
  }

  private allocated(): Int32Array {
    const length = Math.min(this.budget >> 2, this.width ** 2);
    if (this.cells.length < length) this.cells = new Int32Array(length);
    return this.cells;
  }

  private smallest(): number {
    const { lengths } = this.store.rows;
    return this.stored().reduce((least, node) => (lengths[node] < lengths[least] ? node : least));
  }
}
