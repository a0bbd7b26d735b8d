import type { Channel } from '../../../../pipeline/dataflow/channel.js';

/** How many entries go into the next transaction: as many as the last ones say will fit its work and bytes. */

const TARGET = { milliseconds: 1000, bytes: 32 * 2 ** 20 };
const FASTEST_GROWTH = 4;

/** One entry may make any amount of output. */
const HEAVY = { least: 1, most: 2 ** 14 };
/** Edits coalesce: a batch costs a large node's size however few of them it has, so small batches would never catch up. */
const LIGHT = { least: 2 ** 16, most: 2 ** 20 };

export class BatchLimit {
  entries: number;
  private readonly range: typeof HEAVY;

  /** It starts low, and lower after each failure, so that a task gets past a batch that was too large. */
  constructor(intake: Channel<unknown>['intake'], failures = 0) {
    const { least, most } = intake === undefined ? HEAVY : LIGHT;
    this.range = { least: Math.ceil(least / 4 ** Math.min(failures, 8)), most };
    this.entries = this.range.least;
  }

  learn(entries: number, milliseconds: number, bytes: number, throttled = 0): void {
    const load = Math.max((milliseconds + throttled) / TARGET.milliseconds, bytes / TARGET.bytes);
    // A short batch that fitted says nothing about a full one.
    if (load <= 1 && entries < this.entries) return;
    const fitting = Math.floor(entries * Math.min(1 / load, FASTEST_GROWTH));
    // Under a quota it is bytes that take the time, and those do shrink with the batch.
    const least = throttled > 0 ? 1 : Math.min(this.range.least, FASTEST_GROWTH * this.entries);
    this.entries = Math.max(least, Math.min(fitting, this.range.most));
  }
}
