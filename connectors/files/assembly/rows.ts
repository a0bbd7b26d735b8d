// Copies result rows together from pieces that the host spells once (../row-pieces.ts).
// Pieces are copied in whole vectors, so a row may overrun its end by up to 48 bytes.
import { sizeTerm } from '../../../pipeline/similarity/formula';
import { encoder, formula } from './layouts';

declare function spellId(node: i32): void;
declare function spellClosing(entry: usize, overlap: i32, sizeA: i32, sizeB: i32): void;

const VECTOR: usize = 16;
/** A row is three words: node, neighbor and overlap. */
const ROW: usize = 12;
const ROWS_READ_AHEAD: usize = 64;

const ID_LENGTH = 11;
const ID_SIZE = 12;

/** Fills the chunk from the rows at `[cell, end)`, and returns the address of the first row left over. */
export function encode(cell: usize, end: usize): usize {
  const full = encoder.chunk + encoder.chunkBytes;
  let at = encoder.chunk;
  for (let fetched = cell; cell < end && at < full; cell += ROW) {
    if (cell === fetched) readAhead(cell, (fetched = min(cell + ROWS_READ_AHEAD * ROW, end)));
    const node = idAt(cell);
    const neighbor = idAt(cell + 4);
    if (sizeOf(node) === 0) spellId(load<i32>(cell, 0));
    if (sizeOf(neighbor) === 0) spellId(load<i32>(cell, 4));
    at = copyId(node, copyFixed(0, at));
    at = copyId(neighbor, copyFixed(1, at));
    at = copyClosing(load<i32>(cell, 8), sizeOf(node), sizeOf(neighbor), copyFixed(2, at));
  }
  encoder.filled = at - encoder.chunk;
  return cell;
}

/** Touches what the rows will need, so that the cache misses overlap. */
function readAhead(start: usize, end: usize): void {
  let read = 0;
  for (let cell = start; cell < end; cell += ROW) read ^= sizeOf(idAt(cell)) ^ sizeOf(idAt(cell + 4));
  for (let cell = start; cell < end; cell += ROW) {
    const sizes = sizesOf(sizeOf(idAt(cell)), sizeOf(idAt(cell + 4)));
    read ^= load<i32>(closingAt(load<i32>(cell, 8), sizes));
  }
  encoder.readAhead = read;
}

// @inline
function idAt(cell: usize): usize {
  return encoder.ids + VECTOR * load<usize>(cell);
}

// @inline
function sizeOf(id: usize): i32 {
  return load<i32>(id, ID_SIZE);
}

// @inline
function copyFixed(index: usize, at: usize): usize {
  const piece = encoder.fixedPieces + 2 * VECTOR * index;
  v128.store(at, v128.load(piece));
  // Only the opening can be longer than a vector.
  if (index === 0) v128.store(at, v128.load(piece, 16), 16);
  return at + <usize>load<u8>(piece, 2 * VECTOR - 1);
}

// @inline
function copyId(id: usize, at: usize): usize {
  const length = <usize>load<u8>(id, ID_LENGTH);
  v128.store(at, v128.load(id));
  return length > 0 ? at + length : copyLongId(load<usize>(id, 0), load<usize>(id, 4), at);
}

function copyLongId(start: usize, length: usize, at: usize): usize {
  for (let done: usize = 0; done < length; done += VECTOR) v128.store(at + done, v128.load(start + done));
  return at + length;
}

// @inline
function closingAt(overlap: i32, sizes: i64): usize {
  const hash = ((<u32>overlap * 0x2545f491) ^ (<u32>sizes)) * 0x9e3779b1;
  return encoder.closings + 4 * VECTOR * <usize>(hash >>> (32 - encoder.closingBits));
}

function copyClosing(overlap: i32, sizeA: i32, sizeB: i32, at: usize): usize {
  const sizes = sizesOf(sizeA, sizeB);
  const entry = closingAt(overlap, sizes);
  if (load<i64>(entry, 0) !== sizes || load<i32>(entry, 8) !== overlap) {
    store<i64>(entry, sizes, 0);
    store<i32>(entry, overlap, 8);
    spellClosing(entry, overlap, sizeA, sizeB);
  }
  v128.store(at, v128.load(entry, 16), 0);
  v128.store(at, v128.load(entry, 32), 16);
  v128.store(at, v128.load(entry, 48), 32);
  return at + load<usize>(entry, 12);
}

/** Equal only for sizes that give an overlap the same score. */
// @inline
function sizesOf(sizeA: i32, sizeB: i32): i64 {
  return formula.mean > 0
    ? ((<i64>sizeA) << 32) + <i64>sizeA * 8191 + sizeB
    : <i64>sizeTerm(formula, sizeA, sizeB);
}
