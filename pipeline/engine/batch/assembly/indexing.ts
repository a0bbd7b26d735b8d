// Fills the exact index. In JavaScript, these loops would be over before the compiler had got to them.
import { Column, Ints } from '../../../wasm/assembly/arrays';
import { members, nodeCount, offsets } from './graph';
import { bitmapBytes, bitmaps } from './hot';
import { masks, maskWords } from './probe';
import { postings } from './rare';

/** `isTarget` is by position: only those nodes are indexed. */
export function countFrequencies(frequencies: Ints, isTarget: Column<bool>): void {
  const dimensions = members;
  for (let position = 0; position < nodeCount; position++) {
    if (!isTarget[position]) continue;
    for (let at = offsets[position], end = offsets[position + 1]; at < end; at++)
      frequencies[dimensions[at]]++;
  }
}

/** A dimension's cursor is where its next posting goes, `~slot` if it is hot, or `unshared`. */
export function fillIndex(cursors: Ints, unshared: i32, isTarget: Column<bool>): void {
  const dimensions = members;
  const lists = postings;
  for (let position = 0; position < nodeCount; position++) {
    const indexed = isTarget[position];
    for (let at = offsets[position], end = offsets[position + 1]; at < end; at++) {
      const dimension = dimensions[at];
      const cursor = cursors[dimension];
      if (cursor >= 0) {
        if (!indexed) continue;
        lists[cursor] = position;
        cursors[dimension] = cursor + 1;
      } else if (cursor !== unshared) {
        const slot = ~cursor;
        if (indexed) setBit(bitmaps + <usize>slot * <usize>bitmapBytes, position);
        setBit(masks.addressOf(position * maskWords), slot);
      }
    }
  }
}

function setBit(start: usize, bit: i32): void {
  const byte = start + <usize>(bit >> 3);
  store<u8>(byte, (<i32>load<u8>(byte)) | (1 << (bit & 7)));
}
