import { grown, renumbered } from './grow.js';
import { prefetch } from './list-reads.js';

const LEAST_ROOM = 256;
const MOST_CELLS = 2 ** 31 - 1;

export interface PoolOptions {
  /** The cells of one item. Starts and lengths count items. */
  readonly width?: number;
  /** How many doubles each item has beside it. */
  readonly payloads?: number;
  /** The room that a list gets beyond its length when all are laid out, as a share of that. */
  readonly slack?: number;
  /** Grows in small steps from the start, as a large pool does: less memory, for more copying. */
  readonly isFrugal?: boolean;
}

/**
 * Many lists of integers in one array: list `i` is `cells[starts[i] .. starts[i] + lengths[i])`.
 * A list that outgrows its room moves to the end, and the gaps are closed when the array is full or mostly
 * gaps. So any call that changes a length may replace `cells` and move every list.
 */
export class ListPool {
  cells: Int32Array = new Int32Array(0);
  payloads: Float64Array[];
  starts: Int32Array = new Int32Array(0);
  lengths: Int32Array = new Int32Array(0);
  /** The sum of the lengths. */
  size = 0;
  /** Only so that the compiler keeps the reads of `prefetch`. */
  prefetched = 0;
  rooms: Int32Array = new Int32Array(0);
  private end = 0;
  private capacity = 0;
  private readonly width: number;
  private readonly slack: number;
  private readonly isFrugal: boolean;

  constructor({ width = 1, payloads = 0, slack = 1 / 8, isFrugal = false }: PoolOptions = {}) {
    [this.width, this.slack, this.isFrugal] = [width, slack, isFrugal];
    this.payloads = Array.from({ length: payloads }, () => new Float64Array(0));
  }

  /** No list lies beyond them. */
  get usedCells(): number {
    return this.width * this.end;
  }

  /** Called when `cells` has been replaced. */
  moved?(): void;

  /** Makes the lists below `count` exist. New ones are empty. */
  reserve(count: number): void {
    if (count <= this.starts.length) return;
    this.starts = grown(this.starts, count);
    this.lengths = grown(this.lengths, count);
    this.rooms = grown(this.rooms, count);
  }

  /** Makes room for this many more items in one step. */
  expect(count: number): void {
    if (this.end + count > this.capacity) this.pack(count);
  }

  /** For an empty pool: gives each list this length. Its items are for the caller to write. */
  layOut(lengths: Int32Array): void {
    this.lengths = lengths.slice();
    this.starts = new Int32Array(lengths.length);
    this.rooms = new Int32Array(lengths.length);
    this.size = lengths.reduce((sum, length) => sum + length, 0);
    this.pack(0, false);
  }

  /** For an empty pool: copies lists that lie end to end. */
  adopt(offsets: Int32Array, cells: Int32Array, payloads: Float64Array[] = []): void {
    this.reserve(offsets.length - 1);
    for (let list = 0; list < offsets.length - 1; list++)
      this.lengths[list] = offsets[list + 1] - (this.starts[list] = offsets[list]);
    this.size = cells.length;
    this.cells = cells;
    this.payloads = payloads;
    this.pack(0);
  }

  prefetch(lists: Int32Array, start: number, end: number, lines: 2 | 4): void {
    this.prefetched = prefetch(this, this.width, lists, start, end, lines);
  }

  /** Keeps the items that still fit. Any new ones are for the caller to write. It never gets room for more than `most`. */
  resize(list: number, length: number, most = MOST_CELLS): void {
    const old = this.lengths[list];
    if (length > this.rooms[list]) this.move(list, Math.max(length, Math.min(old + (old >> 1), most)));
    this.lengths[list] = length;
    this.size += length - old;
    if (length < old) this.shrink();
  }

  /** Closes the gaps. That visits every list, so it waits for gaps enough to pay for it. */
  shrink(): void {
    if (this.end > 4 * this.size + this.starts.length + LEAST_ROOM) this.pack(0);
  }

  /** Gives each list a new number, in the same order. Those with -1 must be empty. */
  renumber(numbers: Int32Array): void {
    this.starts = renumbered(this.starts, numbers);
    this.lengths = renumbered(this.lengths, numbers);
    this.rooms = renumbered(this.rooms, numbers);
    this.pack(0);
  }

  private move(list: number, room: number): void {
    this.expect(room);
    this.copy(list, this.cells, this.payloads, this.end);
    this.starts[list] = this.end;
    this.rooms[list] = room;
    this.end += room;
  }

  private pack(wanted: number, copies = true): void {
    const { starts, lengths, rooms, width, slack } = this;
    const most = Math.ceil(this.size * (1 + slack)) + wanted;
    if (width * most > MOST_CELLS) throw new Error('a partition is full: use more partitions');
    this.capacity = Math.min(
      most + (most >> (most < 2 ** 20 && !this.isFrugal ? 1 : 3)) + (starts.length >> 3) + LEAST_ROOM,
      Math.floor(MOST_CELLS / width),
    );
    const cells = new Int32Array(width * this.capacity);
    const payloads = this.payloads.map(() => new Float64Array(this.capacity));
    let end = 0;
    for (let list = 0; list < starts.length; list++) {
      if (copies) this.copy(list, cells, payloads, end);
      starts[list] = end;
      end += rooms[list] = lengths[list] + Math.floor(slack * lengths[list]);
    }
    [this.cells, this.payloads, this.end] = [cells, payloads, end];
    this.moved?.();
  }

  private copy(list: number, cells: Int32Array, payloads: Float64Array[], to: number): void {
    const { width, cells: source } = this;
    const start = this.starts[list];
    const length = this.lengths[list];
    for (let at = 0, from = width * start, into = width * to; at < width * length; at++)
      cells[into + at] = source[from + at];
    for (let column = 0; column < payloads.length; column++)
      for (let at = 0; at < length; at++) payloads[column][to + at] = this.payloads[column][start + at];
  }
}
