/**
 * Keeps what a batch found of the lists that it changes, and reports only the differences from that.
 * Most lists only have one row rescored, and for those it keeps just that row.
 */
import { score, scoreOfKey, scoresAlike } from '../../../similarity/formula.js';
import { min, type i32 } from '../../../wasm/portable.js';
import { keyAt, neighborAt, overlapAt } from '../../top-k-list.js';
import { extend } from './growing.js';
import { capacityOf, growth } from './host.js';
import type { Journal, Reporter } from './structs.js';

/** The cells of a record. One of a whole list has no neighbour, and in place of the overlaps where its rows start and end. */
const NODE: i32 = 0;
const NEIGHBOR: i32 = 1;
const BEFORE: i32 = 2;
const AFTER: i32 = 3;
const RECORD_CELLS: i32 = 4;
const WHOLE: i32 = -1;

export const REPORTED_CELLS: i32 = 3;

/** Call it before the first k of a list change, and if the size of its node does. */
export function touch(journal: Journal, node: i32): void {
  if (journal.ends[node] === 0) open(journal, node, node, 0, 0);
  const record = journal.ends[node] - RECORD_CELLS;
  const values = journal.records.values;
  const rescored = values[record + NEIGHBOR];
  if (rescored === WHOLE) return;
  const lists = journal.lists;
  const isWeighted = journal.measure.isWeighted;
  const first = journal.rows.length;
  const rows = extend(journal.rows, 2 * min(lists.lengths[node], lists.topK));
  const last = journal.rows.length;
  if (isWeighted && last >> 1 > capacityOf(journal.keys)) growth.keys(journal, last >> 1);
  for (let row = first, at = lists.starts[node]; row < last; row += 2, at++) {
    const neighbor = neighborAt(lists, at);
    rows[row] = neighbor;
    rows[row + 1] = neighbor === rescored ? values[record + BEFORE] : overlapAt(lists, at);
    if (isWeighted) journal.keys[row >> 1] = keyAt(lists, at);
  }
  values[record + NEIGHBOR] = WHOLE;
  values[record + BEFORE] = first;
  values[record + AFTER] = last;
}

/** In place of `touch`, for a row that changes and stays among the first k. */
// @inline
export function touchRow(journal: Journal, node: i32, neighbor: i32, overlapBefore: i32, overlap: i32): void {
  if (journal.ends[node] === 0 && !journal.measure.isWeighted)
    open(journal, node, neighbor, overlapBefore, overlap);
  else touch(journal, node);
}

// @inline
function open(journal: Journal, node: i32, neighbor: i32, overlapBefore: i32, overlap: i32): void {
  const record = journal.records.length;
  const values = extend(journal.records, RECORD_CELLS);
  values[record + NODE] = node;
  values[record + NEIGHBOR] = neighbor;
  values[record + BEFORE] = overlapBefore;
  values[record + AFTER] = overlap;
  journal.ends[node] = record + RECORD_CELLS;
}

/** Reports the records from this cell on, until the reporter has `most` rows. It must have room for one more list's. Returns where it stopped. */
export function report(journal: Journal, record: i32, most: i32): i32 {
  const reporter = journal.reporter;
  const reported = reporter.rows;
  const values = journal.records.values;
  for (; record < journal.records.length && reported.length < REPORTED_CELLS * most; record += RECORD_CELLS) {
    const node = values[record + NODE];
    const neighbor = values[record + NEIGHBOR];
    const before = values[record + BEFORE];
    const after = values[record + AFTER];
    const isChanged = neighbor !== WHOLE || reportList(journal, node, before, after);
    if (reporter.takesLists) {
      if (isChanged) putRow(reporter, node, 0, 0, 0, 0);
    } else if (neighbor !== WHOLE) putScored(journal, node, neighbor, before === after, after);
    journal.ends[node] = 0;
  }
  return record;
}

/** An overlap of 0 withdraws the row. `previous` is its last score, if nothing else has changed. */
// @inline
export function putRow(
  reporter: Reporter,
  node: i32,
  neighbor: i32,
  overlap: i32,
  current: number,
  previous: number,
): void {
  const at = reporter.rows.length;
  const cells = reporter.rows.values;
  reporter.rows.length = at + REPORTED_CELLS;
  cells[at] = node;
  cells[at + 1] = neighbor;
  cells[at + 2] = overlap;
  reporter.scores[at] = current;
  reporter.scores[at + 1] = previous;
}

/** Returns whether any row has changed. Retractions come first, so a reader never holds more than k rows. */
function reportList(journal: Journal, node: i32, first: i32, last: i32): boolean {
  const lists = journal.lists;
  const reporter = journal.reporter;
  const rows = journal.rows.values;
  const oldRows = journal.oldRows;
  const start = lists.starts[node];
  const length = min(lists.lengths[node], lists.topK);
  reporter.rowCount += length - ((last - first) >> 1);
  const gone = align(journal, first, last, start, length);
  let isChanged = gone > 0;
  for (let at = 0; at < gone && !reporter.takesLists; at++)
    putRow(reporter, node, rows[oldRows[length + at]], 0, 0, 0);
  for (let rank = 0; rank < length && !(isChanged && reporter.takesLists); rank++) {
    const at = start + rank;
    const row = oldRows[rank];
    const before = row < 0 ? 0 : rows[row + 1];
    const keyBefore: number = row >= 0 && journal.measure.isWeighted ? journal.keys[row >> 1] : 0;
    if (
      reportRow(
        journal,
        node,
        neighborAt(lists, at),
        before,
        overlapAt(lists, at),
        keyBefore,
        keyAt(lists, at),
      )
    )
      isChanged = true;
  }
  return isChanged;
}

/** Fills `oldRows`, and returns how many are gone. Most rows keep their order, and need no mark. */
function align(journal: Journal, first: i32, last: i32, start: i32, length: i32): i32 {
  const lists = journal.lists;
  const marks = lists.marks;
  const rows = journal.rows.values;
  const oldRows = journal.oldRows;
  let rank = 0;
  let end = length;
  for (let row = first; row < last; row += 2) {
    if (rank + 1 < length && neighborAt(lists, start + rank + 1) === rows[row]) oldRows[rank++] = -1;
    if (rank < length && neighborAt(lists, start + rank) === rows[row]) oldRows[rank++] = row;
    else oldRows[end++] = row;
  }
  while (rank < length) oldRows[rank++] = -1;
  if (end === length) return 0;
  for (let at = length; at < end; at++) marks[rows[oldRows[at]]] = oldRows[at] + 1;
  for (rank = 0; rank < length; rank++) {
    if (oldRows[rank] >= 0) continue;
    oldRows[rank] = marks[neighborAt(lists, start + rank)] - 1;
    marks[neighborAt(lists, start + rank)] = 0;
  }
  let gone = 0;
  for (let at = length; at < end; at++) {
    const neighbor = rows[oldRows[at]];
    if (marks[neighbor] !== 0) oldRows[length + gone++] = oldRows[at];
    marks[neighbor] = 0;
  }
  return gone;
}

/** The size that a node had before the batch, given the one that it has. */
// @inline
function formerSize(journal: Journal, node: i32, size: i32): i32 {
  return mayBeResized(journal, node) && journal.sizes[node] > 0 ? journal.sizes[node] - 1 : size;
}

// @inline
function mayBeResized(journal: Journal, node: i32): boolean {
  return ((journal.resizedBits >> (node & 31)) & 1) !== 0;
}

/** Returns whether the row has changed. Keys matter only with weights. */
// @inline
function reportRow(
  journal: Journal,
  node: i32,
  neighbor: i32,
  overlapBefore: i32,
  overlap: i32,
  keyBefore: number,
  key: number,
): boolean {
  const measure = journal.measure;
  const keepsOverlap = overlapBefore === overlap;
  if (keepsOverlap && (measure.isWeighted ? keyBefore === key : keepsScore(journal, node, neighbor, overlap)))
    return false;
  if (journal.reporter.takesLists) return true;
  if (measure.isWeighted) {
    const previous = keepsOverlap ? scoreOfKey(measure, keyBefore) : 0;
    putRow(journal.reporter, node, neighbor, overlap, scoreOfKey(measure, key), previous);
  } else putScored(journal, node, neighbor, keepsOverlap, overlap);
  return true;
}

// @inline
function keepsScore(journal: Journal, node: i32, neighbor: i32, overlap: i32): boolean {
  if (!mayBeResized(journal, node) && !mayBeResized(journal, neighbor)) return true;
  const size = journal.sets.lengths[node];
  const neighborSize = journal.sets.lengths[neighbor];
  const sizeBefore = formerSize(journal, node, size);
  const neighborSizeBefore = formerSize(journal, neighbor, neighborSize);
  return scoresAlike(journal.measure, overlap, sizeBefore, neighborSizeBefore, size, neighborSize);
}

/** Reports a row without weights that has changed. */
// @inline
function putScored(journal: Journal, node: i32, neighbor: i32, keepsOverlap: boolean, overlap: i32): void {
  const measure = journal.measure;
  const reporter = journal.reporter;
  const size = journal.sets.lengths[node];
  const neighborSize = journal.sets.lengths[neighbor];
  const previous: number =
    keepsOverlap && reporter.needsPrevious
      ? score(measure, overlap, formerSize(journal, node, size), formerSize(journal, neighbor, neighborSize))
      : 0;
  putRow(reporter, node, neighbor, overlap, score(measure, overlap, size, neighborSize), previous);
}
