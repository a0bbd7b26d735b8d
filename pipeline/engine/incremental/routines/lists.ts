/** Edits one of the `TopKLists`. Its start in `cells` holds until any list grows. */
import { prefetch } from '../../../similarity/sets/list-reads.js';
import { i32, min, type Ints } from '../../../wasm/portable.js';
import { beats, ENTRY_CELLS, keyAt, neighborAt, putEntry, rankOf, shiftEntries } from '../../top-k-list.js';
import type { Entries } from './entries.js';
import { resize } from './growing.js';
import type { Join, Lists } from './structs.js';

export function prefetchLists(join: Join, nodes: Ints, start: i32, end: i32): void {
  const index = join.index;
  const lists = join.lists;
  const sizes = index.store.rows.lengths;
  const ends = join.journal.ends;
  let sum: number = 0;
  for (let at = start; at < end; at++) {
    const node = nodes[at];
    sum += lists.boundKeys[node] + lists.cuts[node] + (sizes[node] | ends[node] | lists.marks[node]);
  }
  index.prefetched ^= i32(sum > 0) ^ prefetch(lists, ENTRY_CELLS, nodes, start, end, 4);
}

/** Whether it has fewer than k entries, and may lack a neighbour. */
export function needsProbe(lists: Lists, node: i32): boolean {
  return lists.lengths[node] < lists.topK && lists.boundKeys[node] > 0;
}

/** Whether a neighbour ranks before the bound. */
// @inline
export function admits(lists: Lists, node: i32, key: number, neighbor: i32): boolean {
  const bound = lists.boundKeys[node];
  return key > bound || (key === bound && lists.idPrecedes(neighbor, lists.boundNodes[node]));
}

/** Where the neighbour's entry is, or -1. */
// @inline
export function find(lists: Lists, node: i32, neighbor: i32): i32 {
  const start = lists.starts[node];
  for (let at = start + lists.lengths[node] - 1; at >= start; at--)
    if (neighborAt(lists, at) === neighbor) return at;
  return -1;
}

/** Takes a neighbour that it admits and lacks, and its rank. What has no room becomes the bound. */
export function insert(lists: Lists, node: i32, rank: i32, key: number, neighbor: i32, overlap: i32): void {
  if (rank === lists.longest) {
    bind(lists, node, key, neighbor);
    return;
  }
  const length = lists.lengths[node];
  const last = lists.starts[node] + length - 1;
  if (length < lists.longest) resize(lists, node, length + 1, lists.longest);
  else bind(lists, node, keyAt(lists, last), neighborAt(lists, last));
  const start = lists.starts[node];
  shiftEntries(lists, start + lists.lengths[node] - 1, start + rank);
  putEntry(lists, start + rank, key, neighbor, overlap);
}

/** Where an entry belongs with a new key. */
// @inline
export function placeFor(lists: Lists, node: i32, at: i32, key: number): i32 {
  const neighbor = neighborAt(lists, at);
  const start = lists.starts[node];
  let to = start + rankOf(lists, start, at - start, key, neighbor);
  if (to < at) return to;
  const last = start + lists.lengths[node] - 1;
  while (to < last && !beats(lists, key, neighbor, to + 1)) to++;
  return to;
}

export function drop(lists: Lists, node: i32, at: i32): void {
  const length = lists.lengths[node] - 1;
  shiftEntries(lists, at, lists.starts[node] + length);
  resize(lists, node, length, lists.longest);
}

/** Takes the start of the true ranking: all of it, or one entry more than there is room for. */
export function replace(lists: Lists, node: i32, ranked: Entries, length: i32): void {
  const kept = min(length, lists.longest);
  rewrite(lists, node, ranked, kept);
  if (length > kept) bind(lists, node, keyAt(ranked, kept), neighborAt(ranked, kept));
  else bind(lists, node, 0, node);
}

/** Takes other entries under the same bound. */
export function rewrite(lists: Lists, node: i32, sorted: Entries, length: i32): void {
  resize(lists, node, length, lists.longest);
  lists.cuts[node] = Infinity;
  const cells = lists.cells;
  const start = ENTRY_CELLS * lists.starts[node];
  for (let at = 0; at < ENTRY_CELLS * length; at++) cells[start + at] = sorted.cells[at];
}

export function markNeighbors(lists: Lists, node: i32, mark: i32): void {
  for (let at = lists.starts[node], end = at + lists.lengths[node]; at < end; at++)
    lists.marks[neighborAt(lists, at)] = mark;
}

function bind(lists: Lists, node: i32, key: number, neighbor: i32): void {
  lists.boundKeys[node] = key;
  lists.boundNodes[node] = neighbor;
}
