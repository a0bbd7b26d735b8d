import { mix } from '../../similarity/ids/hash.js';
import { ROW_WIDTH } from '../../similarity/sets/columns.js';

/** Keeps the rows whose hash is under a bound, and halves the bound whenever they are too many. */
export class ThinnedRows {
  share = 1;
  private cells = new Int32Array(ROW_WIDTH * 1024);
  private length = 0;

  constructor(
    private readonly most: number,
    private readonly seed: number,
  ) {}

  offer(place: number, neighbor: number, overlap: number): void {
    if (this.share < 1 && mix(Math.imul(place, 0x9e3779b1) + neighbor + this.seed) >= this.share * 2 ** 32)
      return;
    if (this.length === this.cells.length) {
      const { cells } = this;
      (this.cells = new Int32Array(2 * cells.length)).set(cells);
    }
    this.cells[this.length++] = place;
    this.cells[this.length++] = neighbor;
    this.cells[this.length++] = overlap;
    if (this.length > ROW_WIDTH * this.most) this.halve();
  }

  byPlace(places: number): Record<'starts' | 'neighbors' | 'overlaps', Int32Array> {
    const { cells, length } = this;
    const starts = new Int32Array(places + 1);
    for (let at = 0; at < length; at += ROW_WIDTH) starts[cells[at] + 1]++;
    for (let place = 0; place < places; place++) starts[place + 1] += starts[place];
    const next = starts.slice();
    const [neighbors, overlaps] = [new Int32Array(starts[places]), new Int32Array(starts[places])];
    for (let at = 0; at < length; at += ROW_WIDTH) {
      neighbors[next[cells[at]]] = cells[at + 1];
      overlaps[next[cells[at]]++] = cells[at + 2];
    }
    return { starts, neighbors, overlaps };
  }

  private halve(): void {
    const cells = this.cells.slice(0, this.length);
    this.share /= 2;
    this.length = 0;
    for (let at = 0; at < cells.length; at += ROW_WIDTH) this.offer(cells[at], cells[at + 1], cells[at + 2]);
  }
}
