import { mix } from '../../similarity/ids/hash.js';

/** Rows by their pair of node numbers, in flat arrays: open addressing, with three cells and a score a slot. */
export class PairRows {
  /** Of the row that `take` last returned. */
  score = 0;
  private slots = new Int32Array(3 * 16);
  private scores = new Float64Array(16);
  private count = 0;

  /** For a pair that it lacks. */
  set(node: number, neighbor: number, overlap: number, score: number): void {
    if (++this.count * 4 > this.slots.length) this.grow();
    const { slots } = this;
    const at = this.slotOf(node, neighbor);
    [slots[at], slots[at + 1], slots[at + 2], this.scores[at / 3]] = [node, neighbor, overlap, score];
  }

  /** Returns the pair's overlap, or 0. It is then no longer among those that iteration gives. */
  take(node: number, neighbor: number): number {
    const at = this.slotOf(node, neighbor);
    const overlap = this.slots[at + 2];
    this.slots[at + 2] = -overlap;
    this.score = this.scores[at / 3];
    return overlap;
  }

  *[Symbol.iterator](): Iterator<[node: number, neighbor: number]> {
    const { slots } = this;
    for (let at = 0; at < slots.length; at += 3) if (slots[at + 2] > 0) yield [slots[at], slots[at + 1]];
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
    const { slots, scores } = this;
    [this.slots, this.scores, this.count] = [
      new Int32Array(2 * slots.length),
      new Float64Array(2 * scores.length),
      1,
    ];
    for (let at = 0; at < slots.length; at += 3)
      if (slots[at + 2] > 0) this.set(slots[at], slots[at + 1], slots[at + 2], scores[at / 3]);
  }
}
