// Fills the exact index. Each part of the positions has its own counts and cursors, so threads need no locks.
// The engine swaps in optimised code only between calls, so each call takes a stretch of positions.
import { indexing, inverted } from '../../../../wasm/layouts';
import { setAt, sizeAt } from '../common/graph';

const STRETCH = 64;
/** The cursor of a dimension that no two nodes share. That of a hot one is `~slot`. */
const UNSHARED = i32.MIN_VALUE;

export function countParts(part: i32, end: i32): i32 {
  for (; part < end; part++) {
    for (
      let next = indexing.partStarts[part], stop = indexing.partStarts[part + 1];
      next < stop;
      next += STRETCH
    )
      count(next, min(next + STRETCH, stop), cursorsOf(part));
  }
  return end;
}

/** A page that is read before it is written faults twice, and the second time stops every thread. */
export function touchBitmaps(slot: i32, end: i32): i32 {
  inverted.bitmaps.from(slot * inverted.bitmapBytes).clear((end - slot) * inverted.bitmapBytes);
  return end;
}

export function fillParts(part: i32, end: i32): i32 {
  for (; part < end; part++) {
    for (
      let next = indexing.partStarts[part], stop = indexing.partStarts[part + 1];
      next < stop;
      next += STRETCH
    )
      fill(next, min(next + STRETCH, stop), cursorsOf(part));
  }
  return end;
}

function cursorsOf(part: i32): Ints {
  return indexing.cursors.from(part * indexing.dimensionCount);
}

function count(position: i32, end: i32, counts: Ints): void {
  for (; position < end; position++) {
    if (!indexing.isTarget[position]) continue;
    const dimensions = setAt(position);
    for (let at = 0, size = sizeAt(position); at < size; at++) counts[dimensions[at]]++;
  }
}

/** Adds up the parts' counts, lists the dimensions with at least `least` targets, and returns how many those are. */
export function sumFrequencies(frequencies: Ints, least: i32, frequent: Ints): i32 {
  let listed = 0;
  for (let dimension = 0; dimension < indexing.dimensionCount; dimension++) {
    for (let part = 0; part < indexing.parts; part++) frequencies[dimension] += cursorsOf(part)[dimension];
    if (frequencies[dimension] >= least) frequent[listed++] = dimension;
  }
  return listed;
}

/** Turns counts into cursors, and returns the number of postings. At first a hot dimension's end is its `~slot`. */
export function layOutPostings(frequencies: Ints, leastShared: i32): i32 {
  let next = 0;
  for (let dimension = 0; dimension < indexing.dimensionCount; dimension++) {
    const mark = frequencies[dimension] < leastShared ? UNSHARED : inverted.postingStarts[dimension + 1];
    for (let part = 0; part < indexing.parts; part++) {
      const counted = cursorsOf(part)[dimension];
      cursorsOf(part)[dimension] = mark < 0 ? mark : next;
      next += mark < 0 ? 0 : counted;
    }
    inverted.postingStarts[dimension + 1] = next;
  }
  return next;
}

function fill(position: i32, end: i32, cursors: Ints): void {
  const lists = inverted.postings;
  // As in `touchBitmaps`.
  inverted.masks.from(position * inverted.maskWords).clear((end - position) * inverted.maskWords);
  for (; position < end; position++) {
    const indexed = indexing.isTarget[position];
    const dimensions = setAt(position);
    for (let at = 0, size = sizeAt(position); at < size; at++) {
      const dimension = dimensions[at];
      const cursor = cursors[dimension];
      if (cursor >= 0) {
        if (!indexed) continue;
        lists[cursor] = position;
        cursors[dimension] = cursor + 1;
      } else if (cursor !== UNSHARED) {
        const slot = ~cursor;
        if (indexed) setBit(inverted.bitmaps.addressOf(slot * inverted.bitmapBytes), position);
        setBit(inverted.masks.addressOf(position * inverted.maskWords), slot);
      }
    }
  }
}

function setBit(start: usize, bit: i32): void {
  const byte = start + <usize>(bit >> 3);
  store<u8>(byte, (<i32>load<u8>(byte)) | (1 << (bit & 7)));
}

export function listHotPostings(slot: i32, end: i32): i32 {
  for (; slot < end; slot++) {
    const words = changetype<Longs>(inverted.bitmaps.from(slot * inverted.bitmapBytes));
    for (let word = 0, at = inverted.hotStarts[slot]; at < inverted.hotStarts[slot + 1]; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1)
        inverted.hotPostings[at++] = 64 * word + <i32>ctz(bits);
    }
  }
  return end;
}
