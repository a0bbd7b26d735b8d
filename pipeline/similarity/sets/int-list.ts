import { grown } from './grow.js';

/** A list that has been longer than this gives its memory back when it is cleared. */
const KEPT = 2 ** 16;

/** A list of integers that grows: `values[0 .. length)`. */
export class IntList {
  values = new Int32Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  append(source: Int32Array, start: number, end: number): void {
    const values = this.extend(end - start);
    for (let to = this.length - (end - start); start < end;) values[to++] = source[start++];
  }

  /** Lengthens it, and returns its values for the caller to write the new ones. */
  extend(count: number): Int32Array {
    this.length += count;
    return (this.values = grown(this.values, this.length));
  }

  /** Empties it, and returns room for a loop that must make no call to write into. */
  room(count: number): Int32Array {
    this.length = 0;
    return (this.values = grown(this.values, count));
  }

  clear(): void {
    this.length = 0;
    if (this.values.length > KEPT) this.values = new Int32Array(16);
  }
}
