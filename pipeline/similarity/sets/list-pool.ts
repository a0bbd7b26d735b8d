import { grown } from './grow.js';

const LEAST_CELLS = 256;
const MOST_CELLS = 2 ** 31 - 1;

/**
 * Many lists of integers in one array: list `i` is `cells[starts[i] .. starts[i] + lengths[i])`.
 * A list that outgrows its room moves to the end, and the gaps are closed when the array is full or mostly
 * gaps. So any call that changes a length may replace `cells` and move every list.
 */
export class ListPool {
  cells = new Int32Array(LEAST_CELLS);
  starts = new Int32Array(0);
  lengths = new Int32Array(0);
  /** The sum of the lengths. */
  size = 0;
  private rooms = new Int32Array(0);
  private end = 0;

  /** Makes the lists below `count` exist. New ones are empty. */
  reserve(count: number): void {
    if (count <= this.starts.length) return;
    this.starts = grown(this.starts, count);
    this.lengths = grown(this.lengths, count);
    this.rooms = grown(this.rooms, count);
  }

  /** Appends a value and returns its position in the list. */
  push(list: number, value: number): number {
    const length = this.lengths[list];
    this.resize(list, length + 1);
    this.cells[this.starts[list] + length] = value;
    return length;
  }

  /** Keeps the values that still fit. Any new ones are for the caller to write. */
  resize(list: number, length: number): void {
    const old = this.lengths[list];
    if (length > this.rooms[list]) this.move(list, Math.max(length, old + (old >> 1)));
    this.lengths[list] = length;
    this.size += length - old;
    // Packing visits every list, so it waits for gaps enough to pay for that.
    if (length < old && this.cells.length > 8 * this.size + this.starts.length + LEAST_CELLS) this.pack(0);
  }

  private move(list: number, room: number): void {
    if (this.end + room > this.cells.length) this.pack(room);
    const { cells, end } = this;
    const start = this.starts[list];
    for (let at = 0; at < this.lengths[list]; at++) cells[end + at] = cells[start + at];
    this.starts[list] = end;
    this.rooms[list] = room;
    this.end += room;
  }

  private pack(wanted: number): void {
    const { cells, starts, lengths, rooms } = this;
    const most = this.size + (this.size >>> 2) + wanted;
    if (most > MOST_CELLS) throw new Error('a join partition is full: use more partitions or fewer buckets');
    const length = Math.ceil(1.5 * most) + (starts.length >> 2) + LEAST_CELLS;
    const packed = new Int32Array(Math.min(length, MOST_CELLS));
    let end = 0;
    for (let list = 0; list < starts.length; list++) {
      for (let at = 0; at < lengths[list]; at++) packed[end + at] = cells[starts[list] + at];
      starts[list] = end;
      end += rooms[list] = lengths[list] + (lengths[list] >> 2);
    }
    this.cells = packed;
    this.end = end;
  }
}
