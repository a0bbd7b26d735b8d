import { ENTRY_CELLS, type Entries } from './top-k-list.js';

/** The memory of top-k lists outside the kernel. */
export class ListEntries implements Entries {
  keys: Float64Array = new Float64Array(0);
  cells: Int32Array = new Int32Array(0);

  constructor(readonly idPrecedes: (neighbor: number, other: number) => boolean) {}

  /** Makes room for this many entries, and keeps those that it has. */
  reserve(count: number): void {
    if (ENTRY_CELLS * count <= this.cells.length) return;
    const cells = new Int32Array(
      ENTRY_CELLS * Math.max(count, Math.ceil((1.5 * this.cells.length) / ENTRY_CELLS)),
    );
    cells.set(this.cells);
    this.cells = cells;
    this.moved();
  }

  /** Called when `cells` has been replaced. */
  moved(): void {
    this.keys = keysOf(this.cells);
  }
}

export function keysOf({ buffer, byteOffset, length }: Int32Array): Float64Array {
  return new Float64Array(buffer, byteOffset, length >> 1);
}
