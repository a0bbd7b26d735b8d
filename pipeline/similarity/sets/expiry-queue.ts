import FlatQueue from 'flatqueue';
import { grown } from './grow.js';
import type { SetStore } from './set-store.js';

/** Nodes by a time that none of their edges is older than. It follows from the store, so it is never saved. */
export class ExpiryQueue {
  /** It also holds times that have been replaced, until they come up or outnumber the others. */
  private readonly queue = new FlatQueue<number>();
  /** By node: its time in the queue. */
  private times = new Float64Array(0);
  private isQueued = new Uint8Array(0);

  constructor(private readonly store: SetStore) {}

  note(node: number, time: number): void {
    this.times = grown(this.times, node + 1);
    this.isQueued = grown(this.isQueued, node + 1);
    if (time >= (this.isQueued[node] ? this.times[node] : Infinity)) return;
    this.isQueued[node] = 1;
    this.queue.push(node, (this.times[node] = time));
  }

  /** A node that may have an edge at or before this time, or -1. It must be noted again. */
  take(cutoff: number): number {
    const { queue } = this;
    if (queue.length > 2 * this.store.nodeIds.count) this.rebuild();
    for (let time; (time = queue.peekValue() ?? Infinity) <= cutoff;) {
      const node = queue.pop() as number;
      if (!this.isQueued[node] || this.times[node] !== time) continue;
      this.isQueued[node] = 0;
      return node;
    }
    return -1;
  }

  rebuild(): void {
    const { starts, lengths } = this.store.rows;
    const times = this.store.times as Float64Array;
    this.queue.clear();
    this.queue.shrink();
    [this.times, this.isQueued] = [new Float64Array(0), new Uint8Array(0)];
    for (let node = 0; node < this.store.nodeIds.count; node++) {
      let oldest = Infinity;
      for (let at = starts[node]; at < starts[node] + lengths[node]; at++)
        oldest = Math.min(oldest, times[at]);
      this.note(node, oldest);
    }
  }
}
