import { ENTRY_CELLS, type Entries } from './top-k-list.js';

/** The memory of top-k lists outside the kernel. */
export class ListEntries implements Entries {
  keys = new Float64Array(0);
  cells = new Int32Array(0);

  constructor(readonly idPrecedes: (neighbor: number, other: number) => boolean) {}

  /** Makes room for this many entries, and keeps those that it has. */
  reserve(count: number): void {
    if (ENTRY_CELLS * count <= this.cells.length) return;
    const cells = new Int32Array(
      ENTRY_CELLS * Math.max(count, Math.ceil((1.5 * this.cells.length) / ENTRY_CELLS)),
    );
    cells.set(this.cells);
    this.use(cells);
  }

  use(cells: Int32Array<ArrayBuffer>): void {
    if (cells === this.cells) return;
    this.cells = cells;
    this.keys = new Float64Array(cells.buffer);
  }
}
