/** One thread's part in a parallel loop. The calling thread and the workers run the same code. */
import { ROW_WIDTH } from '../../../similarity/sets/columns.js';
import type { Exports, Routines } from '../../../wasm/module.js';

export const ROWS_IN_SLICE = 32768;
/** A thread reports at least this often, so that progress shows and signals are heard. */
const REPORT_MILLISECONDS = 25;

export interface Loop {
  readonly routine: keyof Routines;
  readonly items: number;
  /** Threads take this many items at a time. */
  readonly grain: number;
  /** Rows are counted and then dropped. */
  readonly countOnly?: boolean;
}

/** What a thread did since its last report. */
export interface Slice {
  readonly itemsDone: number;
  readonly comparisons: number;
  readonly count: number;
  readonly cells: Int32Array<ArrayBuffer>;
}

/** Takes grains from the shared `cursor` until none is left. */
export function* workOnQueue(
  exports: Exports,
  memory: WebAssembly.Memory,
  { routine, items, grain, countOnly = false }: Loop,
  cursor: Int32Array,
): Iterable<Slice> {
  let itemsDone = 0;
  let lastReport = performance.now();

  function report(): Slice {
    const count = exports.rowCount.value;
    const cells = new Int32Array(memory.buffer, exports.rows.value >>> 0, countOnly ? 0 : count * ROW_WIDTH);
    const slice = { itemsDone, comparisons: exports.comparisons.value, count, cells: cells.slice() };
    itemsDone = exports.rowCount.value = exports.comparisons.value = 0;
    lastReport = performance.now();
    return slice;
  }

  for (let start; (start = Atomics.add(cursor, 0, 1) * grain) < items;) {
    const end = Math.min(start + grain, items);
    for (let next = start; (next = exports[routine](next, end)) < end;) yield report();
    itemsDone += end - start;
    const due = performance.now() - lastReport > REPORT_MILLISECONDS;
    if (due || exports.rowCount.value >= ROWS_IN_SLICE) yield report();
  }
  if (itemsDone > 0) yield report();
}
