/** Every node's best k among the rows offered so far, for a join that meets a node's neighbours bucket by bucket. */
import { ROW_WIDTH } from '../../similarity/sets/columns.js';
import type { Threshold } from '../../similarity/threshold.js';
import type { KernelGraph } from './kernel-graph.js';
import { ROWS_IN_SLICE } from './threads/work-queue.js';

/** The words of a card, as assembly/cards.ts lays it out. The last two are this file's. */
export const CARD_WORDS = 16;
const NODE = 11;
const SIZE = 12;
const LIST_START = 14;
const LIST_LENGTH = 15;

/** An entry is a neighbor, its overlap and its size. */
const ENTRY = 3;
/** Lists start with room for this many and double, so a large k costs only what is found. */
const FIRST_ROOM = 16;
const ROWS_READ_AHEAD = 128;

export class BestLists {
  private entries: Int32Array;
  private entriesUsed: number;
  /** Nobody uses this: see `readAhead`. */
  protected lastRead = 0;

  constructor(
    private readonly graph: KernelGraph,
    private readonly cards: Int32Array,
    private readonly threshold: Threshold,
    private readonly topK: number,
  ) {
    const room = Math.min(topK, FIRST_ROOM);
    for (let position = 0; position < graph.nodeCount; position++) {
      cards[CARD_WORDS * position + LIST_START] = position * room;
    }
    this.entriesUsed = graph.nodeCount * room;
    this.entries = new Int32Array(ENTRY * this.entriesUsed);
  }

  /** Takes rows of positions in any order, repeats included, and tells the kernel whenever a list's floor rises. */
  offer(cells: Int32Array): void {
    for (let start = 0; start < cells.length; start += ROW_WIDTH * ROWS_READ_AHEAD) {
      const end = Math.min(start + ROW_WIDTH * ROWS_READ_AHEAD, cells.length);
      this.readAhead(cells, start, end);
      for (let at = start; at < end; at += ROW_WIDTH) this.insert(cells[at], cells[at + 1], cells[at + 2]);
    }
  }

  /** The lists as rows, best first, in slices. */
  *rows(): Iterable<Int32Array> {
    const { cards, entries } = this;
    const cells = new Int32Array(ROW_WIDTH * (ROWS_IN_SLICE + this.topK));
    let filled = 0;
    for (let card = 0; card < cards.length; card += CARD_WORDS) {
      const start = ENTRY * cards[card + LIST_START];
      for (let at = start; at < start + ENTRY * cards[card + LIST_LENGTH]; at += ENTRY) {
        cells[filled++] = cards[card + NODE];
        cells[filled++] = entries[at];
        cells[filled++] = entries[at + 1];
      }
      if (filled < ROW_WIDTH * ROWS_IN_SLICE) continue;
      yield cells.slice(0, filled);
      filled = 0;
    }
    yield cells.slice(0, filled);
  }

  /** Touches what the rows will need, so that the cache misses overlap. */
  private readAhead(cells: Int32Array, start: number, end: number): void {
    const { cards, entries } = this;
    let read = 0;
    for (let at = start; at < end; at += ROW_WIDTH) {
      read ^= cards[CARD_WORDS * cells[at]] ^ cards[CARD_WORDS * cells[at + 1]];
    }
    for (let at = start; at < end; at += ROW_WIDTH) {
      const card = CARD_WORDS * cells[at];
      const first = ENTRY * cards[card + LIST_START];
      read ^= entries[first] ^ entries[first + Math.max(ENTRY * cards[card + LIST_LENGTH] - 1, 0)];
    }
    this.lastRead = read;
  }

  private insert(position: number, other: number, overlap: number): void {
    const { cards, threshold, topK } = this;
    const card = CARD_WORDS * position;
    const size = cards[card + SIZE];
    const length = cards[card + LIST_LENGTH];
    const neighbor = cards[CARD_WORDS * other + NODE];
    const neighborSize = cards[CARD_WORDS * other + SIZE];
    const strength = threshold.measure.rankKey(overlap, size, neighborSize);
    let rank = length;
    for (let at = ENTRY * (cards[card + LIST_START] + length - 1); rank > 0; rank--, at -= ENTRY) {
      const listed = this.entries[at];
      if (listed === neighbor) return;
      const listedStrength = threshold.measure.rankKey(this.entries[at + 1], size, this.entries[at + 2]);
      if (listedStrength > strength || (listedStrength === strength && listed < neighbor)) break;
    }
    if (rank === topK) return;
    if (length < topK && length >= FIRST_ROOM && (length & (length - 1)) === 0) this.enlarge(card, length);

    const { entries } = this;
    const start = ENTRY * cards[card + LIST_START];
    const last = start + ENTRY * Math.min(length, topK - 1);
    const place = start + ENTRY * rank;
    for (let at = last + ENTRY - 1; at >= place + ENTRY; at--) entries[at] = entries[at - ENTRY];
    entries[place] = neighbor;
    entries[place + 1] = overlap;
    entries[place + 2] = neighborSize;
    if (length < topK) cards[card + LIST_LENGTH]++;
    if (length + 1 < topK) return;
    const floor = threshold.measure.rankKey(entries[last + 1], size, entries[last + 2]);
    this.graph.workspace.exports.raiseFloor(position, floor, entries[last]);
  }

  private enlarge(card: number, length: number): void {
    const start = this.entriesUsed;
    this.entriesUsed += Math.min(2 * length, this.topK);
    if (ENTRY * this.entriesUsed > this.entries.length) {
      const entries = new Int32Array(2 * ENTRY * this.entriesUsed);
      entries.set(this.entries);
      this.entries = entries;
    }
    const old = ENTRY * this.cards[card + LIST_START];
    this.entries.copyWithin(ENTRY * start, old, old + ENTRY * length);
    this.cards[card + LIST_START] = start;
  }
}
