const FIRST_SLOTS = 256;

/**
 * A positive number for each of the few nodes that a batch touches. It stays in the processor's cache, where an
 * array by node would miss on nearly every read.
 */
export class NodeMap {
  /** Open addressing. A slot is a node and its number, and 0 marks it free. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private taken = new Int32Array(FIRST_SLOTS / 2);
  private size = 0;
  /** The highest size of late, so that large and small batches in turn do not make it grow and shrink in turn. */
  private peak = 0;

  /** 0 if it has none. */
  get(node: number): number {
    return this.slots[this.slotOf(node) + 1];
  }

  set(node: number, value: number): void {
    if (this.size === this.taken.length) this.grow();
    const slot = this.slotOf(node);
    if (this.slots[slot + 1] === 0) this.taken[this.size++] = slot;
    this.slots[slot] = node;
    this.slots[slot + 1] = value;
  }

  clear(): void {
    this.peak = Math.max(this.size, this.peak - (this.peak >> 7), FIRST_SLOTS / 2);
    if (8 * this.peak < this.taken.length) this.allocate(FIRST_SLOTS);
    while (this.size > 0) this.slots[this.taken[--this.size] + 1] = 0;
  }

  private slotOf(node: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (Math.imul(node, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (slots[slot + 1] !== 0 && slots[slot] !== node) slot = (slot + 2) & mask;
    return slot;
  }

  private grow(): void {
    const { slots, taken } = this;
    this.allocate(slots.length);
    for (const slot of taken) this.set(slots[slot], slots[slot + 1]);
  }

  private allocate(slots: number): void {
    this.slots = new Int32Array(2 * slots);
    this.taken = new Int32Array(slots / 2);
    this.size = 0;
  }
}
