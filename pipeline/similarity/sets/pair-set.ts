import { mix } from '../ids/hash.js';

/** Each shard grows on its own, so no single array has to hold every pair. */
const SHARD_BITS = 6;

/** A set of pairs of node numbers, in flat arrays. The second of a pair is never 0. */
export class PairSet {
  private readonly shards = Array.from({ length: 2 ** SHARD_BITS }, () => new Int32Array(2 * 16));
  private readonly counts = new Int32Array(2 ** SHARD_BITS);

  /** Returns whether the pair is new. */
  add(first: number, second: number): boolean {
    const shard = hashOf(first, second) >>> (32 - SHARD_BITS);
    if (!insert(this.shards[shard], first, second)) return false;
    if (++this.counts[shard] * 3 > this.shards[shard].length) this.grow(shard);
    return true;
  }

  private grow(shard: number): void {
    const old = this.shards[shard];
    const slots = (this.shards[shard] = new Int32Array(2 * old.length));
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) insert(slots, old[at], old[at + 1]);
  }
}

function hashOf(first: number, second: number): number {
  return mix(Math.imul(first, 0x9e3779b1) + second);
}

function insert(slots: Int32Array, first: number, second: number): boolean {
  const mask = slots.length - 2;
  let slot = (hashOf(first, second) << 1) & mask;
  for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
    if (slots[slot] === first && slots[slot + 1] === second) return false;
  }
  slots[slot] = first;
  slots[slot + 1] = second;
  return true;
}
