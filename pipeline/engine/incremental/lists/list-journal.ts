import { sizeTerm } from '../../../similarity/formula.js';
import type { Measure } from '../../../similarity/measure.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import { NodeMap } from '../../../similarity/sets/node-map.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { keyAt, neighborAt, overlapAt } from '../../top-k-list.js';
import type { Reporter } from '../reporter.js';
import type { TopKLists } from './top-k-lists.js';

/**
 * What a batch found of the lists and sizes that it changes. Only the differences from that are reported.
 * Most lists only have one row rescored, and for those it keeps just that row.
 */

/** The cells of a record. One of a whole list has no neighbour, and in place of the overlaps where its rows start and end. */
const [NODE, NEIGHBOR, BEFORE, AFTER, RECORD_CELLS] = [0, 1, 2, 3, 4];
const WHOLE = -1;

export class ListJournal {
  private readonly records = new IntList();
  /** A neighbour and an overlap for each. */
  private readonly rows = new IntList();
  /** With weights, each row's key too. */
  private keys: number[] = [];
  /** By node: where its record ends, or 0. */
  private readonly ends = new NodeMap();
  /** By node: 1 + the size that it had, if that has changed. */
  private readonly sizes = new NodeMap();
  /** Of the list that is being compared. By rank: where the neighbour's old row is, or -1. */
  private readonly oldRows = new IntList();
  /** The old rows that are out of their order, or gone. */
  private readonly strays = new IntList();
  /** By node: 1 + its place among the strays. */
  private readonly strayPlaces = new NodeMap();

  constructor(
    private readonly store: SetStore,
    private readonly lists: TopKLists,
    private readonly topK: number,
    private readonly measure: Measure,
  ) {}

  /** How many lists it has records of. */
  get length(): number {
    return this.records.length / RECORD_CELLS;
  }

  nodeAt(index: number): number {
    return this.records.values[RECORD_CELLS * index + NODE];
  }

  /** Call it before the node's set changes, once a batch. */
  noteSize(node: number): void {
    this.sizes.set(node, 1 + this.store.sizeOf(node));
  }

  /** Call it before the first k of a list change, and if the size of its node does. */
  touch(node: number): void {
    const { lists, rows } = this;
    const record = (this.ends.get(node) || this.open(node, node, 0, 0)) - RECORD_CELLS;
    const { values } = this.records;
    const rescored = values[record + NEIGHBOR];
    if (rescored === WHOLE) return;
    const { entries } = lists;
    const first = rows.length;
    const cells = rows.extend(2 * Math.min(lists.lengthOf(node), this.topK));
    for (let row = first, at = lists.startOf(node); row < rows.length; row += 2, at++) {
      const neighbor = neighborAt(entries, at);
      const overlap = neighbor === rescored ? values[record + BEFORE] : overlapAt(entries, at);
      cells[row] = neighbor;
      cells[row + 1] = overlap;
      if (this.measure.isWeighted) this.keys.push(keyAt(entries, at));
    }
    values[record + NEIGHBOR] = WHOLE;
    values[record + BEFORE] = first;
    values[record + AFTER] = rows.length;
  }

  /** In place of `touch`, for a row that stays among the first k. */
  touchRow(node: number, neighbor: number, overlapBefore: number, overlap: number): void {
    if (this.ends.get(node) === 0 && !this.measure.isWeighted)
      this.open(node, neighbor, overlapBefore, overlap);
    else this.touch(node);
  }

  /** Reports what has become of a list. */
  report(index: number, reporter: Reporter): void {
    const { lists } = this;
    const { values } = this.records;
    const record = RECORD_CELLS * index;
    const node = values[record + NODE];
    const neighbor = values[record + NEIGHBOR];
    const isChanged =
      neighbor === WHOLE
        ? this.reportRows(node, values[record + BEFORE], values[record + AFTER], reporter)
        : this.reportRow(node, neighbor, values[record + BEFORE], values[record + AFTER], 0, 0, reporter);
    if (!isChanged || !reporter.takesLists) return;
    const start = lists.startOf(node);
    reporter.list(node, lists.entries, start, start + Math.min(lists.lengthOf(node), this.topK));
  }

  clear(): void {
    this.ends.clear();
    this.sizes.clear();
    this.records.clear();
    this.rows.clear();
    if (this.keys.length > 0) this.keys = [];
  }

  /** Returns where the record ends. */
  private open(node: number, neighbor: number, overlapBefore: number, overlap: number): number {
    const { records } = this;
    const record = records.length;
    const values = records.extend(RECORD_CELLS);
    values[record + NODE] = node;
    values[record + NEIGHBOR] = neighbor;
    values[record + BEFORE] = overlapBefore;
    values[record + AFTER] = overlap;
    this.ends.set(node, records.length);
    return records.length;
  }

  /** Returns whether any has changed. Retractions come first, so a reader never holds more than k rows. */
  private reportRows(node: number, first: number, last: number, reporter: Reporter): boolean {
    const { lists, strays, keys } = this;
    const { entries } = lists;
    const rows = this.rows.values;
    const start = lists.startOf(node);
    const length = Math.min(lists.lengthOf(node), this.topK);
    reporter.rowCount += length - ((last - first) >> 1);
    const oldRows = this.align(first, last, start, length);
    let isChanged = strays.length > 0;
    for (let at = 0; at < strays.length && !reporter.takesLists; at++)
      reporter.row(node, rows[strays.values[at]], 0, 0, 0);
    for (let rank = 0; rank < length && !(isChanged && reporter.takesLists); rank++) {
      const at = start + rank;
      const row = oldRows[rank];
      const before = row < 0 ? 0 : rows[row + 1];
      const keyBefore = row < 0 || keys.length === 0 ? 0 : keys[row >> 1];
      if (
        this.reportRow(
          node,
          neighborAt(entries, at),
          before,
          overlapAt(entries, at),
          keyBefore,
          keyAt(entries, at),
          reporter,
        )
      )
        isChanged = true;
    }
    return isChanged;
  }

  /** Returns `oldRows`, and leaves in `strays` the rows that are gone. Most keep their order, and need no table. */
  private align(first: number, last: number, start: number, length: number): Int32Array {
    const { strays, strayPlaces } = this;
    const { entries } = this.lists;
    const rows = this.rows.values;
    const oldRows = this.oldRows.room(length);
    const stray = strays.room(last - first);
    let rank = 0;
    let count = 0;
    for (let row = first; row < last; row += 2) {
      if (rank + 1 < length && neighborAt(entries, start + rank + 1) === rows[row]) oldRows[rank++] = -1;
      if (rank < length && neighborAt(entries, start + rank) === rows[row]) oldRows[rank++] = row;
      else strayPlaces.set(rows[(stray[count++] = row)], count);
    }
    while (rank < length) oldRows[rank++] = -1;
    for (rank = 0; count > 0 && rank < length; rank++) {
      const place = oldRows[rank] < 0 ? strayPlaces.get(neighborAt(entries, start + rank)) : 0;
      if (place === 0) continue;
      oldRows[rank] = stray[place - 1];
      stray[place - 1] = -1;
    }
    for (let at = 0; at < count; at++) if (stray[at] >= 0) stray[strays.length++] = stray[at];
    strayPlaces.clear();
    return oldRows;
  }

  /** Returns whether the row has changed. Keys matter only with weights. */
  private reportRow(
    node: number,
    neighbor: number,
    overlapBefore: number,
    overlap: number,
    keyBefore: number,
    key: number,
    reporter: Reporter,
  ): boolean {
    const { store, measure, sizes } = this;
    let previous = 0;
    if (overlapBefore === overlap && measure.isWeighted) {
      if (keyBefore === key) return false;
      previous = measure.scoreOfKey(keyBefore);
    } else if (overlapBefore === overlap) {
      const noted = sizes.get(node);
      const neighborNoted = sizes.get(neighbor);
      if ((noted | neighborNoted) === 0) return false;
      const size = store.sizeOf(node);
      const neighborSize = store.sizeOf(neighbor);
      const sizeBefore = noted === 0 ? size : noted - 1;
      const neighborSizeBefore = neighborNoted === 0 ? neighborSize : neighborNoted - 1;
      if (sizeTerm(measure, sizeBefore, neighborSizeBefore) === sizeTerm(measure, size, neighborSize))
        return false;
      if (reporter.needsPrevious) previous = measure.score(overlap, sizeBefore, neighborSizeBefore);
    }
    if (reporter.takesLists) return true;
    const score =
      overlap === 0 ? 0 : measure.scoreOfEntry(key, overlap, store.sizeOf(node), store.sizeOf(neighbor));
    reporter.row(node, neighbor, overlap, score, previous);
    return true;
  }
}
