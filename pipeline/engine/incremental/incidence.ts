import { grown } from '../../similarity/sets/grow.js';
import { ListPool } from '../../similarity/sets/list-pool.js';
import type { Numbering } from './numbering.js';

/** Bits that say when a node holds a key: before its change, after it, or both. */
export const BEFORE = 1;
export const AFTER = 2;

/** The keys of one node's old and new set together, ascending. */
export class KeyChange {
  count = 0;
  keys = new Int32Array(0);
  sides = new Uint8Array(0);
  /** Where the node stands in the postings of each key that it held. */
  positions = new Int32Array(0);

  reset(most: number): void {
    this.count = 0;
    this.keys = grown(this.keys, most);
    this.sides = grown(this.sides, most);
    this.positions = grown(this.positions, most);
  }

  add(key: number, side: number, position: number): void {
    this.keys[this.count] = key;
    this.sides[this.count] = side;
    this.positions[this.count++] = position;
  }
}

/**
 * Which nodes hold which keys (dimensions, or buckets), readable both ways. Nodes are known by their slots.
 * A change has two steps, `stage` and `commit`, so that a probe in between sees the old set and the new.
 */
export class Incidence<Key> {
  /** By key: its holders, in no order. */
  readonly postings = new ListPool();
  /** By slot: a key and the slot's position in its postings, for each key, ascending. */
  readonly rows = new ListPool();
  readonly change = new KeyChange();
  private sorted = new Int32Array(0);

  constructor(readonly numbering: Numbering<Key>) {}

  /** How many entries the tables hold. */
  get footprint(): number {
    return this.numbering.size + this.postings.size + this.rows.size;
  }

  /** Fills `change` with the step from the slot's keys to these. */
  stage(slot: number, keys: readonly Key[]): void {
    const next = this.numbersOf(keys);
    const { rows, change } = this;
    rows.reserve(slot + 1);
    const { cells } = rows;
    let at = rows.starts[slot];
    const end = at + rows.lengths[slot];
    change.reset(next.length + (rows.lengths[slot] >> 1));
    for (let index = 0; index < next.length; index++) {
      const key = next[index];
      if (index > 0 && key === next[index - 1]) continue;
      for (; at < end && cells[at] < key; at += 2) change.add(cells[at], BEFORE, cells[at + 1]);
      if (at < end && cells[at] === key) {
        change.add(key, BEFORE | AFTER, cells[at + 1]);
        at += 2;
      } else change.add(key, AFTER, -1);
    }
    for (; at < end; at += 2) change.add(cells[at], BEFORE, cells[at + 1]);
  }

  /** Fills `change` with the slot's keys as they are, for a probe that changes nothing. */
  review(slot: number): void {
    const { cells, starts, lengths } = this.rows;
    const end = starts[slot] + lengths[slot];
    this.change.reset(lengths[slot] >> 1);
    for (let at = starts[slot]; at < end; at += 2) this.change.add(cells[at], BEFORE | AFTER, cells[at + 1]);
  }

  commit(slot: number): void {
    const { count, keys, sides, positions } = this.change;
    let kept = 0;
    for (let index = 0; index < count; index++) {
      if (sides[index] === BEFORE) this.unpost(keys[index], positions[index]);
      else kept++;
      if (sides[index] === AFTER) positions[index] = this.postings.push(keys[index], slot);
    }
    this.rows.resize(slot, 2 * kept);
    const { cells } = this.rows;
    for (let index = 0, at = this.rows.starts[slot]; index < count; index++) {
      if (sides[index] === BEFORE) continue;
      cells[at++] = keys[index];
      cells[at++] = positions[index];
    }
  }

  /** Where the key is in `rows.cells`, or -1 if the slot does not hold it. */
  find(slot: number, key: number): number {
    const { cells, starts, lengths } = this.rows;
    let low = 0;
    let high = lengths[slot] >> 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const at = starts[slot] + 2 * middle;
      if (cells[at] === key) return at;
      if (cells[at] < key) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  private numbersOf(keys: readonly Key[]): Int32Array {
    this.sorted = grown(this.sorted, keys.length);
    const numbers = this.sorted.subarray(0, keys.length);
    for (let index = 0; index < keys.length; index++) numbers[index] = this.numbering.intern(keys[index]);
    numbers.sort();
    if (keys.length > 0) this.postings.reserve(numbers[keys.length - 1] + 1);
    return numbers;
  }

  /** The last holder takes the place of the one that leaves, so a hot key costs no more than a rare one. */
  private unpost(key: number, position: number): void {
    const { cells, starts, lengths } = this.postings;
    const last = lengths[key] - 1;
    if (position !== last) {
      const moved = (cells[starts[key] + position] = cells[starts[key] + last]);
      this.rows.cells[this.find(moved, key) + 1] = position;
    }
    this.postings.resize(key, last);
    if (last === 0) this.numbering.release(key);
  }
}
