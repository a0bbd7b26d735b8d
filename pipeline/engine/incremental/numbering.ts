/** Small numbers for the keys in use. A released number is given out again, so tables stay as small as the graph. */
import { LargeMap } from '../../dataflow/large-map.js';
import { mix } from '../../similarity/ids/hash.js';
import { grown } from '../../similarity/sets/grow.js';

export interface Numbering<Key> {
  readonly size: number;
  intern(key: Key): number;
  release(number: number): void;
}

export class IdNumbering implements Numbering<string> {
  /** By number; empty where the number is free. */
  readonly ids: string[] = [];
  private readonly numbers = new LargeMap<number>();
  private readonly free: number[] = [];

  get size(): number {
    return this.numbers.size;
  }

  find(id: string): number | undefined {
    return this.numbers.get(id);
  }

  intern(id: string): number {
    let number = this.numbers.get(id);
    if (number === undefined) {
      number = this.free.pop() ?? this.ids.length;
      this.numbers.set(id, number);
      this.ids[number] = id;
    }
    return number;
  }

  release(number: number): void {
    this.numbers.delete(this.ids[number]);
    this.ids[number] = '';
    this.free.push(number);
  }

  *[Symbol.iterator](): IterableIterator<[id: string, number: number]> {
    yield* this.numbers;
  }
}

/** Buckets outnumber nodes by hundreds to one, so they get flat arrays: open addressing, with linear probing. */
export class BucketNumbering implements Numbering<number> {
  size = 0;
  /** By number. A free number holds the next free one instead. */
  private buckets = new Float64Array(0);
  private firstFree = -1;
  /** A number + 1, or 0 where the cell is empty. */
  private cells = new Int32Array(16);

  intern(bucket: number): number {
    const cell = this.cellOf(bucket);
    if (this.cells[cell] !== 0) return this.cells[cell] - 1;
    let number = this.firstFree;
    if (number >= 0) this.firstFree = this.buckets[number];
    else this.buckets = grown(this.buckets, (number = this.size) + 1);
    this.buckets[number] = bucket;
    this.cells[cell] = number + 1;
    if (++this.size > 0.7 * this.cells.length) this.rehash();
    return number;
  }

  release(number: number): void {
    const { cells, buckets } = this;
    const mask = cells.length - 1;
    let gap = this.cellOf(buckets[number]);
    // Later entries of the run move back over the gap, unless that would put them before their home cell.
    for (let cell = (gap + 1) & mask; cells[cell] !== 0; cell = (cell + 1) & mask) {
      const home = hashOf(buckets[cells[cell] - 1]);
      if (((cell - home) & mask) < ((cell - gap) & mask)) continue;
      cells[gap] = cells[cell];
      gap = cell;
    }
    cells[gap] = 0;
    buckets[number] = this.firstFree;
    this.firstFree = number;
    this.size--;
  }

  /** The cell that holds the bucket, or the empty one where it belongs. */
  private cellOf(bucket: number): number {
    const { cells, buckets } = this;
    const mask = cells.length - 1;
    let cell = hashOf(bucket) & mask;
    while (cells[cell] !== 0 && buckets[cells[cell] - 1] !== bucket) cell = (cell + 1) & mask;
    return cell;
  }

  private rehash(): void {
    const old = this.cells;
    this.cells = new Int32Array(2 * old.length);
    for (const entry of old) if (entry !== 0) this.cells[this.cellOf(this.buckets[entry - 1])] = entry;
  }
}

function hashOf(bucket: number): number {
  return mix((bucket | 0) ^ Math.imul(bucket / 2 ** 32, 0x9e3779b1)) | 0;
}
