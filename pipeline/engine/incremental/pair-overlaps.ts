import { mix } from '../../similarity/ids/hash.js';

/** Overlaps by pair of node numbers, in one flat array: open addressing, with three cells a slot. */
export class PairOverlaps {
  private slots = new Int32Array(3 * 16);
  private count = 0;

  /** For a pair that it lacks. */
  set(node: number, neighbor: number, overlap: number): void {
    if (++this.count * 4 > this.slots.length) this.grow();
    const { slots } = this;
    const at = this.slotOf(node, neighbor);
    [slots[at], slots[at + 1], slots[at + 2]] = [node, neighbor, overlap];
  }

  /** Returns the pair's overlap, or 0. It is then no longer among those that iteration gives. */
  take(node: number, neighbor: number): number {
    const at = this.slotOf(node, neighbor) + 2;
    const overlap = this.slots[at];
    this.slots[at] = -overlap;
    return overlap;
  }

  *[Symbol.iterator](): Iterator<[node: number, neighbor: number, overlap: number]> {
    const { slots } = this;
    for (let at = 0; at < slots.length; at += 3)
      if (slots[at + 2] > 0) yield [slots[at], slots[at + 1], slots[at + 2]];
  }

  private slotOf(node: number, neighbor: number): number {
    const { slots } = this;
    const mask = slots.length / 3 - 1;
    let slot = mix(Math.imul(node, 0x9e3779b1) + neighbor) & mask;
    while (slots[3 * slot + 2] !== 0 && (slots[3 * slot] !== node || slots[3 * slot + 1] !== neighbor))
      slot = (slot + 1) & mask;
    return 3 * slot;
  }

  private grow(): void {
    const old = this.slots;
    [this.slots, this.count] = [new Int32Array(2 * old.length), 1];
    for (let at = 0; at < old.length; at += 3)
      if (old[at + 2] > 0) this.set(old[at], old[at + 1], old[at + 2]);
  }
}
