/** Every node's top-k list, for a join that finds a node's neighbours bucket by bucket, or block by block. */
import type { Measure } from '../../similarity/measure.js';
import { ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import { ListEntries } from '../list-entries.js';
import { ENTRY_CELLS, keyAt, neighborAt, overlapAt, putEntry, rankOf, shiftEntries } from '../top-k-list.js';
import { ROWS_IN_SLICE } from './threads/work-queue.js';

/** Lists start with room for this many and double, so a large k costs only what is found. */
export const FIRST_ROOM = 16;
const ROWS_READ_AHEAD = 128;

/** The width of a node's summary in 32-bit words, and where its fields are. The lists keep the last two. */
export type SummaryWords = Readonly<Record<'width' | 'node' | 'size' | 'listStart' | 'listLength', number>>;

export class GrowingLists {
  private readonly entries = new ListEntries((neighbor, other) => neighbor < other);
  private entriesUsed = 0;
  /** Nobody uses this: see `readAhead`. */
  protected lastRead = 0;

  constructor(
    private readonly summaries: Int32Array,
    private readonly words: SummaryWords,
    private readonly measure: Measure,
    private readonly topK: number,
    private readonly onKthBest?: (position: number, key: number, node: number) => void,
  ) {
    for (let summary = 0; summary < summaries.length; summary += this.words.width) {
      summaries[summary + this.words.listStart] = this.entriesUsed;
      this.entriesUsed += Math.min(topK, FIRST_ROOM);
    }
    this.entries.reserve(this.entriesUsed);
  }

  /** Takes rows in any order, repeats included, that name nodes by the place of their summaries. */
  offer(cells: Int32Array, keys?: Float64Array): void {
    for (let start = 0; start < cells.length; start += ROW_WIDTH * ROWS_READ_AHEAD) {
      const end = Math.min(start + ROW_WIDTH * ROWS_READ_AHEAD, cells.length);
      this.readAhead(cells, start, end);
      for (let at = start; at < end; at += ROW_WIDTH)
        this.insert(cells[at], cells[at + 1], cells[at + 2], keys?.[at / ROW_WIDTH]);
    }
  }

  /** The lists as rows, best first, in slices of whole lists. */
  *rows(): Iterable<Pick<RowBlock, 'cells' | 'keys'>> {
    const { summaries, entries, words } = this;
    const cells = new Int32Array(ROW_WIDTH * (ROWS_IN_SLICE + this.topK));
    const keys = this.measure.isWeighted ? new Float64Array(ROWS_IN_SLICE + this.topK) : undefined;
    let filled = 0;
    const taken = () => ({ cells: cells.slice(0, filled), keys: keys?.slice(0, filled / ROW_WIDTH) });
    for (let summary = 0; summary < summaries.length; summary += words.width) {
      const start = summaries[summary + words.listStart];
      for (let at = start; at < start + summaries[summary + words.listLength]; at++) {
        if (keys) keys[filled / ROW_WIDTH] = keyAt(entries, at);
        cells[filled++] = summaries[summary + words.node];
        cells[filled++] = neighborAt(entries, at);
        cells[filled++] = overlapAt(entries, at);
      }
      if (filled < ROW_WIDTH * ROWS_IN_SLICE) continue;
      yield taken();
      filled = 0;
    }
    yield taken();
  }

  /** Touches what the rows will need, so that the cache misses overlap. */
  private readAhead(cells: Int32Array, start: number, end: number): void {
    const { summaries, entries } = this;
    const { width, listStart, listLength } = this.words;
    let read = 0;
    for (let at = start; at < end; at += ROW_WIDTH)
      read ^= summaries[width * cells[at]] ^ summaries[width * cells[at + 1]];
    for (let at = start; at < end; at += ROW_WIDTH) {
      const first = summaries[width * cells[at] + listStart];
      const last = first + Math.max(summaries[width * cells[at] + listLength] - 1, 0);
      read ^=
        neighborAt(entries, first) ^ neighborAt(entries, (first + last) >> 1) ^ neighborAt(entries, last);
    }
    this.lastRead = read;
  }

  private insert(position: number, other: number, overlap: number, given?: number): void {
    const { summaries, entries, words, topK } = this;
    const summary = words.width * position;
    const neighbor = summaries[words.width * other + words.node];
    const key =
      given ??
      this.measure.rankKey(
        overlap,
        summaries[summary + words.size],
        summaries[words.width * other + words.size],
      );
    const length = summaries[summary + words.listLength];
    let start = summaries[summary + words.listStart];
    const rank = rankOf(entries, start, length, key, neighbor);
    if (rank === topK || (rank > 0 && neighborAt(entries, start + rank - 1) === neighbor)) return;
    if (length < topK && length >= FIRST_ROOM && (length & (length - 1)) === 0) {
      start = summaries[summary + words.listStart] = this.enlarge(start, length);
    }
    const last = start + Math.min(length, topK - 1);
    shiftEntries(entries, last, start + rank);
    putEntry(entries, start + rank, key, neighbor, overlap);
    if (length < topK) summaries[summary + words.listLength]++;
    if (length + 1 < topK) return;
    this.onKthBest?.(position, keyAt(entries, last), neighborAt(entries, last));
  }

  /** Returns where the list has moved. */
  private enlarge(start: number, length: number): number {
    const moved = this.entriesUsed;
    this.entries.reserve((this.entriesUsed += Math.min(2 * length, this.topK)));
    this.entries.cells.copyWithin(ENTRY_CELLS * moved, ENTRY_CELLS * start, ENTRY_CELLS * (start + length));
    return moved;
  }
}
