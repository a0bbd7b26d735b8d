import FlatQueue from 'flatqueue';
import { MapStore } from './store.js';

/** A task's timers, one for each key, on the wall clock. They are state, so they outlive a restart and fire once. */
export interface Timers {
  /** Calls the task's `onTimer` at or after this time, in milliseconds since 1970, in place of the key's last timer. */
  set(key: string, time: number): void;
  delete(key: string): void;
}

export class TimerStore extends MapStore<number> implements Timers {
  /** It also holds times that have been replaced, until they come up or outnumber the others. */
  private readonly queue = new FlatQueue<string>();

  /** Infinity without a timer. */
  get next(): number {
    const { queue } = this;
    while (queue.length > 0 && this.get(queue.peek() ?? '') !== queue.peekValue()) queue.pop();
    return queue.peekValue() ?? Infinity;
  }

  override set(key: string, time: number): void {
    if (!Number.isFinite(time)) throw new Error(`a timer needs a finite time, not ${time}`);
    super.set(key, time);
    if (this.queue.length > 2 * this.size) this.requeue();
    else this.queue.push(key, time);
  }

  /** Call it only while `next` is finite. */
  takeNext(): string {
    const key = this.queue.pop() ?? '';
    this.delete(key);
    return key;
  }

  override *restore(saved: Iterable<readonly [string, number]>): Iterable<void> {
    yield* super.restore(saved);
    this.requeue();
  }

  private requeue(): void {
    this.queue.clear();
    this.queue.shrink();
    for (const [key, time] of this) this.queue.push(key, time);
  }
}
