/**
 * A large set may be in thousands of lists, and a change to its size moves its score in all of them a little. Which rows
 * such a list shows depends only on its cut, a key between its first k entries and all else. While the set stays on its
 * side of that, its row is reported from its stored overlaps, and the list is not even read.
 *
 * So a list with a cut has the right entries among its first k, with the right overlaps, which is all that the journal
 * reads. Its keys and its order are out of date, and its spares may have fallen under its bound, until `refresh`.
 */
import { mayReach, sizeTerm } from '../../../similarity/formula.js';
import { max, min, type i32 } from '../../../wasm/portable.js';
import { keyAt, neighborAt, overlapAt, putEntry, rankOf, shiftEntries } from '../../top-k-list.js';
import { resize } from './growing.js';
import { touchRow } from './journal.js';
import { admits, find } from './lists.js';
import { markHolders } from './reach.js';
import { keyOf } from './ranking.js';
import { isStored, rowOf } from './stored-overlaps.js';
import type { Join, Lists } from './structs.js';

/** More than `mayReach` errs by. */
const SURELY: number = 1.00000001;
const HOLDERS_PER_MOVE: i32 = 8;

/** Whether the changed node's holders are to go by their cuts. If they do, the change moves its score in each. */
export function goesByCuts(join: Join, before: i32, size: i32): boolean {
  const index = join.index;
  const measure = index.threshold.measure;
  return (
    join.holders.lengths[join.delta.node] >= join.holdersForCuts &&
    isStored(index.cache, join.delta.node) &&
    index.met === null &&
    index.threshold.leastKey === 0 &&
    min(before, size) > 0 &&
    sizeTerm(measure, 1, before) !== sizeTerm(measure, 1, size)
  );
}

/**
 * Follows the change in those of its holders `[start, end)` whose cuts it does not cross. It marks them, moves them to
 * the front, and returns where the others start.
 */
export function followByCuts(join: Join, start: i32, end: i32, before: i32, size: i32): i32 {
  const index = join.index;
  const ranking = join.ranking;
  const lists = join.lists;
  const node = join.delta.node;
  const holders = join.holders.cells;
  const sizes = index.store.rows.lengths;
  const row = rowOf(index.cache, node);
  const measure = index.threshold.measure;
  const smaller: number = min(before, size);
  const larger: number = max(before, size);
  const cuts = lists.cuts;
  const marks = lists.marks;
  const moved = index.gains.counts;
  const stored = index.cache.cells;
  markHolders(index, join.delta);
  for (let at = start; at < end; at++) {
    const holder = holders[at];
    const cut = cuts[holder];
    const overlap = stored[row + holder];
    if ((moved[holder] | marks[holder]) !== 0) continue;
    const ownSize = ranking.ignoresOwnSize ? 1 : sizes[holder];
    if (mayReach(measure, SURELY * cut, overlap, ownSize, larger))
      touchRow(join.journal, holder, node, overlap, overlap);
    else if (cut === Infinity || mayReach(measure, cut, overlap, ownSize, smaller)) continue;
    else if (size < before && find(lists, holder, node) < 0) continue;
    marks[holder] = 1;
    holders[at] = holders[start];
    holders[start++] = holder;
  }
  return start;
}

/** After `followByCuts`. A list loses its cut when an overlap in it moves, so on dense data few would last long enough to pay. */
export function areCutsWorthSetting(join: Join): boolean {
  return HOLDERS_PER_MOVE * join.index.gains.length <= join.holders.lengths[join.delta.node];
}

// @inline
export function hasCut(lists: Lists, node: i32): boolean {
  return lists.cuts[node] < Infinity;
}

/** For a list that is up to date. */
export function setCut(lists: Lists, node: i32): void {
  const spare = lists.starts[node] + lists.topK;
  lists.cuts[node] =
    lists.lengths[node] > lists.topK
      ? (keyAt(lists, spare - 1) + keyAt(lists, spare)) / 2
      : lists.boundKeys[node];
}

/** Brings a list with a cut up to date, and takes that away. A neighbour whose change it has yet to follow counts with its size `before`. */
export function refresh(join: Join, node: i32, changed: i32, before: i32): void {
  const lists = join.lists;
  const sizes = join.index.store.rows.lengths;
  const start = lists.starts[node];
  let length = 0;
  for (let at = start, end = start + lists.lengths[node]; at < end; at++) {
    const neighbor = neighborAt(lists, at);
    const overlap = overlapAt(lists, at);
    const key = keyOf(join.ranking, overlap, sizes[node], neighbor === changed ? before : sizes[neighbor]);
    if (!admits(lists, node, key, neighbor)) continue;
    const place = start + rankOf(lists, start, length, key, neighbor);
    shiftEntries(lists, start + length++, place);
    putEntry(lists, place, key, neighbor, overlap);
  }
  resize(lists, node, length, lists.longest);
  lists.cuts[node] = Infinity;
}
