/**
 * The top-k list, for every algorithm. A list is `length` entries from `start` in flat arrays, which its owner lays
 * out. The higher rank key is better, and then the smaller id. A list that is built in one go is a heap with the
 * worst on top, and is sorted at the end. One that lives on stays sorted, best first.
 * This file is compiled twice, as TypeScript and into the kernel, so it imports only types.
 */
import type { i32 } from '../wasm/portable.js';

/** Two views of the same memory. An entry is four cells: two of rank key, the neighbour and the overlap. */
export interface Entries {
  readonly keys: Float64Array;
  readonly cells: Int32Array;
  idPrecedes(neighbor: i32, other: i32): boolean;
}

export const ENTRY_CELLS: i32 = 4;

export function keyAt<E extends Entries>(entries: E, at: i32): number {
  return entries.keys[2 * at];
}

export function neighborAt<E extends Entries>(entries: E, at: i32): i32 {
  return entries.cells[4 * at + 2];
}

export function overlapAt<E extends Entries>(entries: E, at: i32): i32 {
  return entries.cells[4 * at + 3];
}

export function putEntry<E extends Entries>(
  entries: E,
  at: i32,
  key: number,
  neighbor: i32,
  overlap: i32,
): void {
  entries.keys[2 * at] = key;
  entries.cells[4 * at + 2] = neighbor;
  entries.cells[4 * at + 3] = overlap;
}

/** The order of every list. */
export function ranksBefore<E extends Entries>(
  entries: E,
  key: number,
  neighbor: i32,
  otherKey: number,
  other: i32,
): boolean {
  return key > otherKey || (key === otherKey && entries.idPrecedes(neighbor, other));
}

/** Whether a neighbour ranks before the entry. */
export function beats<E extends Entries>(entries: E, key: number, neighbor: i32, at: i32): boolean {
  return ranksBefore(entries, key, neighbor, keyAt(entries, at), neighborAt(entries, at));
}

function move<E extends Entries>(entries: E, from: i32, to: i32): void {
  putEntry(entries, to, keyAt(entries, from), neighborAt(entries, from), overlapAt(entries, from));
}

/** Lengthens a heap by one. */
export function pushHeap<E extends Entries>(
  entries: E,
  start: i32,
  length: i32,
  key: number,
  neighbor: i32,
  overlap: i32,
): void {
  let at = length;
  while (at > 0 && !beats(entries, key, neighbor, start + ((at - 1) >> 1))) {
    move(entries, start + ((at - 1) >> 1), start + at);
    at = (at - 1) >> 1;
  }
  putEntry(entries, start + at, key, neighbor, overlap);
}

export function replaceWorst<E extends Entries>(
  entries: E,
  start: i32,
  length: i32,
  key: number,
  neighbor: i32,
  overlap: i32,
): void {
  let at = start;
  for (let child = start + 1; child < start + length; child = 2 * at - start + 1) {
    if (
      child + 1 < start + length &&
      beats(entries, keyAt(entries, child), neighborAt(entries, child), child + 1)
    )
      child++;
    if (!beats(entries, key, neighbor, child)) break;
    move(entries, child, at);
    at = child;
  }
  putEntry(entries, at, key, neighbor, overlap);
}

export function sortHeap<E extends Entries>(entries: E, start: i32, length: i32): void {
  for (let last = start + length - 1; last > start; last--) {
    const key = keyAt(entries, last);
    const neighbor = neighborAt(entries, last);
    const overlap = overlapAt(entries, last);
    move(entries, start, last);
    replaceWorst(entries, start, last - start, key, neighbor, overlap);
  }
}

/** Where a neighbour belongs in a sorted list. If it is listed with that key already, that is just after itself. */
export function rankOf<E extends Entries>(
  entries: E,
  start: i32,
  length: i32,
  key: number,
  neighbor: i32,
): i32 {
  while (length > 0 && beats(entries, key, neighbor, start + length - 1)) length--;
  return length;
}

/** Gives up the entry at `free`, and shifts those between it and `wanted`, so that `wanted` is free instead. */
export function shiftEntries<E extends Entries>(entries: E, free: i32, wanted: i32): void {
  for (; free > wanted; free--) move(entries, free - 1, free);
  for (; free < wanted; free++) move(entries, free + 1, free);
}
