import { grown } from './grow.js';

/** A list that has been longer than this gives its memory back when it is cleared. */
const KEPT = 2 ** 16;

/** A list of integers that grows: `values[0 .. length)`. */
export class IntList {
  values: Int32Array = new Int32Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  clear(): void {
    this.length = 0;
    if (this.values.length > KEPT) this.values = new Int32Array(16);
  }
}
