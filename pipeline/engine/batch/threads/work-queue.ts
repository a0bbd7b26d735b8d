/** One thread's part in a parallel loop. The calling thread and the workers run the same code. */
import { ROW_WIDTH } from '../../../similarity/sets/columns.js';
import type { Exports, KernelLayouts, RoutineName } from '../../../wasm/module.js';
import type { Structs } from '../../../wasm/structs.js';

export const ROWS_IN_SLICE = 32768;
/** A thread reports at least this often, so that progress shows and signals are heard. */
const REPORT_MILLISECONDS = 25;

export interface Loop {
  readonly routine: RoutineName;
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
  /** With weights. */
  readonly keys?: Float64Array;
}

/** Takes grains from the shared `cursor` until none is left. */
export function* workOnQueue(
  exports: Exports,
  structs: Structs<KernelLayouts>,
  { routine, items, grain, countOnly = false }: Loop,
  cursor: Int32Array,
): Iterable<Slice> {
  const { buffer } = structs.memory;
  const [rows] = new Uint32Array(buffer, structs.addressOf('output', 'rows'), 1);
  const [keysAt] = new Uint32Array(buffer, structs.addressOf('output', 'keys'), 1);
  const rowCount = new Int32Array(buffer, structs.addressOf('output', 'rowCount'), 1);
  const comparisons = new Float64Array(buffer, structs.addressOf('output', 'comparisons'), 1);
  let itemsDone = 0;
  let lastReport = performance.now();

  function report(): Slice {
    const cells = new Int32Array(buffer, rows, countOnly ? 0 : rowCount[0] * ROW_WIDTH).slice();
    const keys =
      keysAt === 0 ? undefined : new Float64Array(buffer, keysAt, cells.length / ROW_WIDTH).slice();
    const slice = { itemsDone, comparisons: comparisons[0], count: rowCount[0], cells, keys };
    itemsDone = rowCount[0] = comparisons[0] = 0;
    lastReport = performance.now();
    return slice;
  }

  for (let start; (start = Atomics.add(cursor, 0, 1) * grain) < items;) {
    const end = Math.min(start + grain, items);
    for (let next = start; (next = exports[routine](next, end)) < end;) yield report();
    itemsDone += end - start;
    const due = performance.now() - lastReport > REPORT_MILLISECONDS;
    if (due || rowCount[0] >= ROWS_IN_SLICE) yield report();
  }
  if (itemsDone > 0) yield report();
}
