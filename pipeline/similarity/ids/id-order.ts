/** Ids are ordered by their UTF-8 bytes. */
import type { IdList } from './id-list.js';

/** UTF-16 order differs from UTF-8 order only in that surrogates belong above every other unit. */
export function compareIds(a: string, b: string): number {
  const shorter = Math.min(a.length, b.length);
  for (let at = 0; at < shorter; at++) {
    const unitA = a.charCodeAt(at);
    const unitB = b.charCodeAt(at);
    if (unitA !== unitB) return liftSurrogate(unitA) - liftSurrogate(unitB);
  }
  return a.length - b.length;
}

function liftSurrogate(unit: number): number {
  return unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit;
}

const INSERTION_SORT_BELOW = 24;

/** Sorts indexes into `ids` in place: a radix sort from the first byte. */
export function sortByIds(indexes: Int32Array, ids: IdList): void {
  const { bytes, offsets } = ids;
  const spare = new Int32Array(indexes.length);
  const digits = new Uint16Array(indexes.length);
  const ends = new Int32Array(257);
  const ranges = [{ start: 0, end: indexes.length, depth: 0 }];
  for (let range = ranges.pop(); range !== undefined; range = ranges.pop()) {
    const { start, end, depth } = range;
    if (end - start < INSERTION_SORT_BELOW) {
      insertionSort(indexes.subarray(start, end), ids, depth);
      continue;
    }
    ends.fill(0);
    for (let at = start; at < end; at++) {
      const byte = offsets[indexes[at]] + depth;
      // Digit 0 is the end of an id. Ids are distinct, so at most one has it.
      ends[(digits[at] = byte < offsets[indexes[at] + 1] ? bytes[byte] + 1 : 0)]++;
    }
    for (let digit = 0, next = start; digit < ends.length; digit++) {
      const count = ends[digit];
      if (count > 1) ranges.push({ start: next, end: next + count, depth: depth + 1 });
      ends[digit] = next;
      next += count;
    }
    for (let at = start; at < end; at++) spare[ends[digits[at]]++] = indexes[at];
    indexes.set(spare.subarray(start, end), start);
  }
}

function insertionSort(indexes: Int32Array, ids: IdList, depth: number): void {
  for (let next = 1; next < indexes.length; next++) {
    const index = indexes[next];
    let at = next;
    for (; at > 0 && idPrecedes(ids, index, indexes[at - 1], depth); at--) indexes[at] = indexes[at - 1];
    indexes[at] = index;
  }
}

/** The first `depth` bytes are known to be the same. */
export function idPrecedes({ bytes, offsets }: IdList, a: number, b: number, depth = 0): boolean {
  let atA = offsets[a] + depth;
  let atB = offsets[b] + depth;
  for (; atA < offsets[a + 1] && atB < offsets[b + 1]; atA++, atB++) {
    if (bytes[atA] !== bytes[atB]) return bytes[atA] < bytes[atB];
  }
  return atB < offsets[b + 1];
}

/** An id's place in a list that is in order, or -1. */
export function findSorted({ bytes, offsets, count }: IdList, id: string): number {
  const wanted = Buffer.from(id);
  for (let [low, high] = [0, count]; low < high;) {
    const middle = (low + high) >>> 1;
    const order = wanted.compare(bytes, offsets[middle], offsets[middle + 1]);
    if (order === 0) return middle;
    [low, high] = order < 0 ? [low, middle] : [middle + 1, high];
  }
  return -1;
}
