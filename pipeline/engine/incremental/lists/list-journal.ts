import { sizeTerm } from '../../../similarity/formula.js';
import type { Measure } from '../../../similarity/measure.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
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
  private readonly resized = new IntList();
  /** By node: where its record ends, or 0. */
  private ends = new Int32Array(0);
  /** By node: 1 + the size that it had, if that has changed. */
  private sizes = new Int32Array(0);
  /** By node: its overlap in the old list that is being compared. Otherwise 0. */
  private oldOverlaps = new Int32Array(0);
  /** With weights: its key there. */
  private oldKeys = new Float64Array(0);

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

  /** Call it whenever the store has more nodes. */
  reserve(): void {
    const { count } = this.store.nodeIds;
    this.ends = grown(this.ends, count);
    this.sizes = grown(this.sizes, count);
    this.oldOverlaps = grown(this.oldOverlaps, count);
    if (this.measure.isWeighted) this.oldKeys = grown(this.oldKeys, count);
  }

  /** Call it before the node's set changes, once a batch. */
  noteSize(node: number): void {
    this.sizes[node] = 1 + this.store.sizeOf(node);
    this.resized.push(node);
  }

  /** Call it before the first k of a list change, and if the size of its node does. */
  touch(node: number): void {
    const { lists, rows } = this;
    if (this.ends[node] === 0) this.open(node, node, 0, 0);
    const { values } = this.records;
    const record = this.ends[node] - RECORD_CELLS;
    const rescored = values[record + NEIGHBOR];
    if (rescored === WHOLE) return;
    const first = rows.length;
    for (let at = lists.startOf(node), end = at + Math.min(lists.lengthOf(node), this.topK); at < end; at++) {
      const neighbor = neighborAt(lists.entries, at);
      rows.push(neighbor);
      rows.push(neighbor === rescored ? values[record + BEFORE] : overlapAt(lists.entries, at));
      if (this.measure.isWeighted) this.keys.push(keyAt(lists.entries, at));
    }
    values[record + NEIGHBOR] = WHOLE;
    values[record + BEFORE] = first;
    values[record + AFTER] = rows.length;
  }

  /** In place of `touch`, for a row that stays among the first k. */
  touchRow(node: number, neighbor: number, overlapBefore: number, overlap: number): void {
    if (this.ends[node] === 0 && !this.measure.isWeighted) this.open(node, neighbor, overlapBefore, overlap);
    else this.touch(node);
  }

  /** Reports what has become of a list. Retractions come first, so a reader never holds more than k rows. */
  report(index: number, reporter: Reporter): void {
    const { lists, oldOverlaps } = this;
    const { entries } = lists;
    const { values } = this.records;
    const record = RECORD_CELLS * index;
    const node = values[record + NODE];
    const first = values[record + BEFORE];
    const last = values[record + AFTER];
    const start = lists.startOf(node);
    const end = start + Math.min(lists.lengthOf(node), this.topK);
    let isChanged = false;
    if (values[record + NEIGHBOR] !== WHOLE)
      isChanged = this.reportRow(node, values[record + NEIGHBOR], first, last, 0, reporter);
    else {
      const rows = this.rows.values;
      reporter.rowCount += end - start - (last - first) / 2;
      for (let row = first; row < last; row += 2) oldOverlaps[rows[row]] = -rows[row + 1];
      for (let row = first; this.measure.isWeighted && row < last; row += 2)
        this.oldKeys[rows[row]] = this.keys[row / 2];
      for (let at = start; at < end; at++) oldOverlaps[neighborAt(entries, at)] *= -1;
      for (let row = first; row < last; row += 2)
        if (oldOverlaps[rows[row]] < 0 && this.reportRow(node, rows[row], 1, 0, 0, reporter))
          isChanged = true;
      for (let at = start; at < end; at++) {
        const neighbor = neighborAt(entries, at);
        if (
          this.reportRow(
            node,
            neighbor,
            oldOverlaps[neighbor],
            overlapAt(entries, at),
            keyAt(entries, at),
            reporter,
          )
        )
          isChanged = true;
      }
      for (let row = first; row < last; row += 2) oldOverlaps[rows[row]] = 0;
    }
    if (isChanged && reporter.takesLists) reporter.list(node, entries, start, end);
  }

  clear(): void {
    for (let index = 0; index < this.length; index++) this.ends[this.nodeAt(index)] = 0;
    for (let at = 0; at < this.resized.length; at++) this.sizes[this.resized.values[at]] = 0;
    this.records.clear();
    this.rows.clear();
    if (this.keys.length > 0) this.keys = [];
    this.resized.clear();
  }

  private open(node: number, neighbor: number, overlapBefore: number, overlap: number): void {
    const { records } = this;
    records.push(node);
    records.push(neighbor);
    records.push(overlapBefore);
    records.push(overlap);
    this.ends[node] = records.length;
  }

  /** Returns whether the row has changed. */
  private reportRow(
    node: number,
    neighbor: number,
    overlapBefore: number,
    overlap: number,
    key: number,
    reporter: Reporter,
  ): boolean {
    const { store, measure, sizes } = this;
    let previous = 0;
    if (overlapBefore === overlap && measure.isWeighted) {
      if (this.oldKeys[neighbor] === key) return false;
      previous = measure.scoreOfKey(this.oldKeys[neighbor]);
    } else if (overlapBefore === overlap) {
      if ((sizes[node] | sizes[neighbor]) === 0) return false;
      const size = store.sizeOf(node);
      const neighborSize = store.sizeOf(neighbor);
      const sizeBefore = sizes[node] === 0 ? size : sizes[node] - 1;
      const neighborSizeBefore = sizes[neighbor] === 0 ? neighborSize : sizes[neighbor] - 1;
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
