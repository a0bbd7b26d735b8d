import { lowerBound } from '../../wasm/portable.js';
import { ListPool } from './list-pool.js';

/** Up to this many cells a loop moves faster than `copyWithin`. */
const SHORT = 24;

/** Lists that are kept ascending and distinct. */
export class SortedLists extends ListPool {
  /** Where the value is in `cells`, or -1. */
  find(list: number, value: number): number {
    const end = this.starts[list] + this.lengths[list];
    const at = lowerBound(this.cells, this.starts[list], end, value);
    return at < end && this.cells[at] === value ? at : -1;
  }

  /** Takes ascending values that the list lacks. Their payloads start at -Infinity. */
  insert(list: number, values: Int32Array, count: number): void {
    const length = this.lengths[list];
    this.resize(list, length + count);
    const { cells, payloads } = this;
    const start = this.starts[list];
    for (let index = count - 1, end = start + length; index >= 0; index--) {
      const value = values[index];
      const at = end === start || cells[end - 1] < value ? end : lowerBound(cells, start, end, value);
      if (at < end && cells[at] === value) throw new Error('an edge was added twice');
      this.shift(at, end, index + 1);
      cells[at + index] = value;
      for (let column = 0; column < payloads.length; column++) payloads[column][at + index] = -Infinity;
      end = at;
    }
  }

  /** Takes ascending values that the list has. */
  remove(list: number, values: Int32Array, count: number): void {
    const { cells } = this;
    const end = this.starts[list] + this.lengths[list];
    for (let index = 0, at = lowerBound(cells, this.starts[list], end, values[0]); index < count; index++) {
      if (at === end || cells[at] !== values[index]) throw new Error('an edge was removed twice');
      const next = index + 1 < count ? lowerBound(cells, at + 1, end, values[index + 1]) : end;
      this.shift(at + 1, next, -index - 1);
      at = next;
    }
    this.resize(list, this.lengths[list] - count);
  }

  private shift(start: number, end: number, by: number): void {
    const { cells, payloads } = this;
    for (let column = 0; column < payloads.length; column++)
      payloads[column].copyWithin(start + by, start, end);
    if (end - start > SHORT) cells.copyWithin(start + by, start, end);
    else if (by > 0) for (let at = end - 1; at >= start; at--) cells[at + by] = cells[at];
    else for (let at = start; at < end; at++) cells[at + by] = cells[at];
  }
}
