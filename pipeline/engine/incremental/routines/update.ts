/**
 * Follows one node's change in the top-k lists. A set that grows can rise only with the holders of its new dimensions,
 * and otherwise only falls in the lists that hold it. A set that shrinks can rise anywhere, so that takes all its overlaps.
 */
import { keyFactor, weightedKey } from '../../../similarity/formula.js';
import { QUERY, TARGET } from '../../../similarity/roles.js';
import { min, type i32 } from '../../../wasm/portable.js';
import { keyAt, neighborAt, overlapAt, putEntry, rankOf, shiftEntries } from '../../top-k-list.js';
import { areCutsWorthSetting, followByCuts, goesByCuts, hasCut, refresh, setCut } from './cuts.js';
import { push, resize } from './growing.js';
import { touch, touchRow } from './journal.js';
import {
  admits,
  drop,
  find,
  insert,
  markNeighbors,
  needsProbe,
  placeFor,
  prefetchLists,
  replace,
  rewrite,
} from './lists.js';
import { allOverlaps, closerNodes, overlapAfter, prefersProbe, sizeBefore } from './overlaps.js';
import { ENTRY_PRICE } from './prices.js';
import { isMet, keyOf, select } from './ranking.js';
import { moveReachedToEnd, reachOf } from './reach.js';
import { screenHolders, screenNeighbors } from './screen.js';
import { shiftStored } from './stored-overlaps.js';
import type { Join, Tally } from './structs.js';
import { clear } from './tally.js';

/** How a set that does not shrink finds its overlaps. */
export const CHEAPEST: i32 = 0;
export const BY_DELTAS: i32 = 1;
export const BY_PROBES: i32 = 2;

const ANY_LENGTH: i32 = 0x7fffffff;
/** What is fetched for more than these would leave the nearest cache again before its turn. */
const LISTS_AT_ONCE: i32 = 64;

/** For the join's delta, which the store has taken. */
export function update(join: Join, way: i32): void {
  const index = join.index;
  const delta = join.delta;
  const node = delta.node;
  const size = index.store.rows.lengths[node];
  const before = sizeBefore(delta, size);
  shiftStored(index, delta);
  const isProbed =
    index.weighted !== null ||
    size < before ||
    before === 0 ||
    (way === CHEAPEST ? prefersProbe(index, delta) : way === BY_PROBES);
  if (size === 0) clear(index.probed);
  const overlaps =
    size === 0 ? index.probed : isProbed ? allOverlaps(index, node, null) : closerNodes(index, delta);
  if ((index.store.roles[node] & TARGET) !== 0) reviseHolders(join, overlaps, isProbed);
  if ((index.store.roles[node] & QUERY) === 0) return;
  // A scaled bound does not cover a neighbour that gains a dimension, a bucket or a weight, or comes to meet the threshold.
  const boundMayFail =
    delta.added.length > 0 || index.met !== null || index.weighted !== null || index.threshold.leastKey > 0;
  if (isProbed && (size === 0 || boundMayFail)) {
    rank(join, node, overlaps);
    return;
  }
  if (!join.ranking.ignoresOwnSize)
    join.lists.boundKeys[node] *= keyFactor(index.threshold.measure, before, size);
  reviseOwn(join, isProbed ? overlaps : null);
  if (!isProbed) offerOthers(join, overlaps);
  if (!needsProbe(join.lists, node)) return;
  if (isProbed) rank(join, node, overlaps);
  else push(join.short, node);
}

/** Makes the list of the node at hand anew. */
export function refill(join: Join, node: i32): void {
  rank(join, node, allOverlaps(join.index, node, null));
}

/** The changed node's overlap with one that it was listed with, from all its overlaps or else from its delta. */
// @inline
function overlapNow(join: Join, overlaps: Tally | null, other: i32, before: i32): i32 {
  return overlaps === null ? overlapAfter(join.index, join.delta, other, before) : overlaps.counts[other];
}

/** Among the lists that the change reaches: rescores its node in those that hold it, and puts it into those that now admit it. */
function reviseHolders(join: Join, overlaps: Tally, isProbed: boolean): void {
  const index = join.index;
  const lists = join.lists;
  const holders = join.holders;
  const node = join.delta.node;
  const reach = reachOf(index, join.delta);
  const cells = holders.cells;
  const holds = lists.marks;
  const first = holders.starts[node];
  const end = first + holders.lengths[node];
  const start = moveReachedToEnd(index, reach, cells, first, end);
  const size = index.store.rows.lengths[node];
  const before = sizeBefore(join.delta, size);
  const byCuts = goesByCuts(join, before, size);
  const rest = byCuts ? followByCuts(join, start, end, before, size) : start;
  const setsCuts = byCuts && areCutsWorthSetting(join);
  let kept = rest;
  for (let at = rest; at < end; at++) {
    if ((at - rest) % LISTS_AT_ONCE === 0) prefetchLists(join, cells, at, min(at + LISTS_AT_ONCE, end));
    const holder = cells[at];
    if (holds[holder] !== 0) continue;
    if (hasCut(lists, holder)) refresh(join, holder, node, before);
    if (!rescore(join, isProbed ? overlaps : null, holder, node)) continue;
    if (setsCuts) setCut(lists, holder);
    cells[kept++] = holder;
    holds[holder] = 1;
  }
  const closer = isProbed ? overlaps : index.gains;
  screenHolders(join.ranking, closer, overlaps.counts, size, lists.boundKeys, holds);
  const others = join.ranking.screened.values;
  const count = join.ranking.screened.length;
  let lacking = 0;
  for (let at = moveReachedToEnd(index, reach, others, 0, count); at < count; at++) {
    const other = others[at];
    others[lacking] = other;
    lacking += 1 - holds[other];
  }
  for (let at = start; at < kept; at++) holds[cells[at]] = 0;
  resize(holders, node, kept - first, ANY_LENGTH);
  index.work += ENTRY_PRICE * (end - start) + start - first;
  for (let at = 0; at < lacking; at++) {
    if (at % LISTS_AT_ONCE === 0) prefetchLists(join, others, at, min(at + LISTS_AT_ONCE, lacking));
    offer(join, others[at], node, overlaps.counts[others[at]]);
  }
}

/** Returns whether the list holds the node now. */
// @inline
function rescore(join: Join, overlaps: Tally | null, holder: i32, node: i32): boolean {
  const lists = join.lists;
  const at = find(lists, holder, node);
  if (at < 0) return false;
  const before = overlapAt(lists, at);
  const overlap = overlapNow(join, overlaps, holder, before);
  const key = keyFor(join, holder, node, overlap);
  if (key === keyAt(lists, at) && overlap === before) return true;
  const to = key === 0 ? -1 : placeFor(lists, holder, at, key);
  const wasShown = at - lists.starts[holder] < lists.topK;
  const isShown = to >= 0 && to - lists.starts[holder] < lists.topK;
  if (wasShown && isShown) touchRow(join.journal, holder, node, before, overlap);
  else if (wasShown || isShown) touch(join.journal, holder);
  if (to >= 0) {
    shiftEntries(lists, at, to);
    putEntry(lists, to, key, node, overlap);
    return true;
  }
  drop(lists, holder, at);
  if (lists.lengths[holder] === lists.topK - 1 && needsProbe(lists, holder)) push(join.short, holder);
  return false;
}

/** Rescores every entry of the changed node's own list. */
function reviseOwn(join: Join, overlaps: Tally | null): void {
  const lists = join.lists;
  const sorted = join.ranking.entries;
  const node = join.delta.node;
  touch(join.journal, node);
  let length = 0;
  for (let at = lists.starts[node], end = at + lists.lengths[node]; at < end; at++) {
    const neighbor = neighborAt(lists, at);
    const overlap = overlapNow(join, overlaps, neighbor, overlapAt(lists, at));
    const key = keyFor(join, node, neighbor, overlap);
    if (key === 0) continue;
    const place = rankOf(sorted, 0, length, key, neighbor);
    shiftEntries(sorted, length++, place);
    putEntry(sorted, place, key, neighbor, overlap);
  }
  rewrite(lists, node, sorted, length);
}

/** Puts those into the changed node's list that it lacks and admits. */
function offerOthers(join: Join, overlaps: Tally): void {
  const store = join.index.store;
  const node = join.delta.node;
  const taken = join.ranking.screened;
  const size = store.rows.lengths[node];
  const gains = join.index.gains;
  screenNeighbors(
    join.ranking,
    gains.nodes,
    overlaps.counts,
    0,
    gains.length,
    size,
    join.lists.boundKeys[node],
  );
  for (let at = 0; at < taken.length; at++) {
    const other = taken.values[at];
    if ((store.roles[other] & TARGET) !== 0 && find(join.lists, node, other) < 0)
      offer(join, node, other, overlaps.counts[other]);
  }
}

/** The neighbour's key if it belongs in the node's list, and otherwise 0. With weights it must be the node at hand. */
// @inline
function keyFor(join: Join, node: i32, neighbor: i32, overlap: i32): number {
  if (overlap === 0) return 0;
  const threshold = join.index.threshold;
  const weighted = join.index.weighted;
  const sizes = join.index.store.rows.lengths;
  const key =
    weighted === null
      ? keyOf(join.ranking, overlap, sizes[node], sizes[neighbor])
      : weightedKey(threshold.measure, weighted.sharedBack[node], weighted.norms[node], weighted.norm);
  return admits(join.lists, node, key, neighbor) &&
    isMet(threshold, key, overlap, sizes[node], sizes[neighbor])
    ? key
    : 0;
}

/** For a neighbour that the list lacks. */
function offer(join: Join, node: i32, neighbor: i32, overlap: i32): void {
  const lists = join.lists;
  const key = keyFor(join, node, neighbor, overlap);
  if (key === 0) return;
  if (hasCut(lists, node)) refresh(join, node, -1, 0);
  const place = rankOf(lists, lists.starts[node], lists.lengths[node], key, neighbor);
  if (place < lists.topK) touch(join.journal, node);
  insert(lists, node, place, key, neighbor, overlap);
  if (place < lists.longest) noteHolder(join, neighbor, node);
  join.index.work += ENTRY_PRICE;
}

/** Makes a list anew from all its node's overlaps. */
function rank(join: Join, node: i32, overlaps: Tally): void {
  const lists = join.lists;
  const ranked = join.ranking.entries;
  const length = select(join.ranking, overlaps, join.index.store.rows.lengths[node], lists.longest + 1);
  touch(join.journal, node);
  markNeighbors(lists, node, 1);
  for (let at = 0; at < min(length, lists.longest); at++)
    if (lists.marks[neighborAt(ranked, at)] === 0) noteHolder(join, neighborAt(ranked, at), node);
  markNeighbors(lists, node, 0);
  replace(lists, node, ranked, length);
}

function noteHolder(join: Join, node: i32, holder: i32): void {
  const holders = join.holders;
  const length = holders.lengths[node];
  resize(holders, node, length + 1, ANY_LENGTH);
  holders.cells[holders.starts[node] + length] = holder;
}
