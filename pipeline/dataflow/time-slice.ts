import { setImmediate } from 'node:timers/promises';

const SLICE_MILLISECONDS = 20;

/** Times synchronous work, and makes it take turns with timers, signals and I/O. */
export class TimeSlice {
  private earlier = 0;
  private resumed = performance.now();

  constructor(private readonly signal?: AbortSignal) {}

  /** Without the waits. */
  get milliseconds(): number {
    return this.earlier + performance.now() - this.resumed;
  }

  get isOver(): boolean {
    return performance.now() - this.resumed >= SLICE_MILLISECONDS;
  }

  /** Throws once the work is told to stop. */
  async wait(until: Promise<unknown> = setImmediate()): Promise<void> {
    this.earlier = this.milliseconds;
    await until;
    this.resumed = performance.now();
    this.signal?.throwIfAborted();
  }

  /** Runs work that has no output to its end. */
  async finish(slices: Iterable<unknown>, onWait?: () => void): Promise<void> {
    for (const work = slices[Symbol.iterator](); work.next().done !== true;) {
      if (!this.isOver) continue;
      onWait?.();
      await this.wait();
    }
  }
}
