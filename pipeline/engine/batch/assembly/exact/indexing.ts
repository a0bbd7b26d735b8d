// Fills the exact index. In JavaScript, these loops would be over before the compiler had got to them.
import { graph, inverted } from '../../../../wasm/layouts';

export function countFrequencies(frequencies: Ints): void {
  const dimensions = graph.members;
  for (let position = 0; position < graph.nodeCount; position++) {
    if (!inverted.isTarget[position]) continue;
    for (let at = graph.offsets[position], end = graph.offsets[position + 1]; at < end; at++)
      frequencies[dimensions[at]]++;
  }
}

/** A dimension's cursor is where its next posting goes, `~slot` if it is hot, or `unshared`. */
export function fillIndex(cursors: Ints, unshared: i32): void {
  const dimensions = graph.members;
  const lists = inverted.postings;
  for (let position = 0; position < graph.nodeCount; position++) {
    const indexed = inverted.isTarget[position];
    for (let at = graph.offsets[position], end = graph.offsets[position + 1]; at < end; at++) {
      const dimension = dimensions[at];
      const cursor = cursors[dimension];
      if (cursor >= 0) {
        if (!indexed) continue;
        lists[cursor] = position;
        cursors[dimension] = cursor + 1;
      } else if (cursor !== unshared) {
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
