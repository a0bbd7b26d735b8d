/** How many entries go into the next transaction: as many as the last ones say will fit its work and bytes. */

const TARGET = { milliseconds: 1000, bytes: 32 * 2 ** 20 };
const FASTEST_GROWTH = 4;

export interface Range {
  readonly least: number;
  readonly most: number;
}

/** One entry may make any amount of output. */
export const HEAVY_ENTRIES: Range = { least: 1, most: 2 ** 14 };
/** Edits coalesce: a batch costs a large node's size however few of them it has, so small batches would never catch up. */
export const LIGHT_ENTRIES: Range = { least: 2 ** 16, most: 2 ** 20 };

export class BatchLimit {
  entries: number;

  /** It starts low, so that a task that failed on a batch too large gets past it. */
  constructor(private readonly range: Range) {
    this.entries = range.least;
  }

  learn(entries: number, milliseconds: number, bytes: number): void {
    const load = Math.max(milliseconds / TARGET.milliseconds, bytes / TARGET.bytes);
    // A short batch that fitted says nothing about a full one.
    if (load <= 1 && entries < this.entries) return;
    const fitting = Math.floor(entries * Math.min(1 / load, FASTEST_GROWTH));
    this.entries = Math.max(this.range.least, Math.min(fitting, this.range.most));
  }
}
