// Copies result rows together from pieces that are spelled once: the ids by the host (../row-pieces.ts), the
// closings here. Pieces are copied in whole vectors, so a row may overrun its end by up to 48 bytes.
import { sizeTerm } from '../../../pipeline/similarity/formula';
import { isPlainFraction, spellCount, spellFraction } from './decimals';
import { encoder, formula } from './layouts';

declare function spellId(node: i32): void;
declare function spellNumber(value: f64, at: usize): usize;
declare function scoreOf(overlap: i32, sizeA: i32, sizeB: i32): f64;

const VECTOR: usize = 16;
/** A row is three words: node, neighbor and overlap. */
const ROW: usize = 12;

const ID_LENGTH: u8 = 11;
const ID_SIZE = 12;

const OPENING = 0;
const BETWEEN = 1;
const BEFORE_SCORE = 2;
const BEFORE_OVERLAP = 3;
const ENDING = 4;

/** Fills the chunk from the rows `[row, end)`, and returns the first row left over. */
export function encode(row: usize, end: usize): usize {
  const chunk = encoder.chunk;
  const full = chunk + encoder.chunkBytes;
  encoder.filled = 0;
  while (row < end && chunk + encoder.filled < full) {
    const count = min(encoder.groupRows, end - row);
    readyIds(encoder.cells + ROW * row, count);
    if (encoder.scores === 0) findClosings(encoder.cells + ROW * row, count);
    row += copyRows(row, count, full);
  }
  return row;
}

function readyIds(cells: usize, count: usize): void {
  const ids = encoder.ids;
  for (let cell = cells; cell < cells + ROW * count; cell += ROW) {
    if (sizeOf(idAt(ids, cell)) === 0) spellId(load<i32>(cell, 0));
    if (sizeOf(idAt(ids, cell + 4)) === 0) spellId(load<i32>(cell, 4));
  }
}

/** Notes each row's sizes and the entry for its closing, and touches that. */
function findClosings(cells: usize, count: usize): void {
  const ids = encoder.ids;
  const closings = encoder.closings;
  const unusedBits = 32 - encoder.closingBits;
  const found = encoder.found;
  for (let row: usize = 0; row < count; row++) {
    const cell = cells + ROW * row;
    const sizes = sizesOf(sizeOf(idAt(ids, cell)), sizeOf(idAt(ids, cell + 4)));
    const hash = ((load<u32>(cell, 8) * 0x2545f491) ^ (<u32>sizes)) * 0x9e3779b1;
    store<i64>(found + VECTOR * row, sizes, 0);
    store<usize>(found + VECTOR * row, closings + 4 * VECTOR * <usize>(hash >>> unusedBits), 8);
  }
  let read = 0;
  for (let row: usize = 0; row < count; row++) read ^= load<i32>(load<usize>(found + VECTOR * row, 8));
  encoder.readAhead = read;
}

/** Returns how many it copied before the chunk was full. */
function copyRows(first: usize, count: usize, full: usize): usize {
  // A load would wait for the stores before it, whose addresses are known late. So all that can be is loaded here.
  const ids = encoder.ids;
  const cells = encoder.cells + ROW * first;
  const scores = encoder.scores;
  const found = encoder.found;
  const opening = v128.load(pieceAt(OPENING));
  const restOfOpening = v128.load(pieceAt(OPENING), 16);
  const openingLength = lengthOf(OPENING);
  const between = v128.load(pieceAt(BETWEEN));
  const betweenLength = lengthOf(BETWEEN);
  const beforeScore = v128.load(pieceAt(BEFORE_SCORE));
  const beforeScoreLength = lengthOf(BEFORE_SCORE);

  let at = encoder.chunk + encoder.filled;
  let row: usize = 0;
  for (; row < count && at < full; row++) {
    const cell = cells + ROW * row;
    const node = v128.load(idAt(ids, cell));
    const neighbor = v128.load(idAt(ids, cell + 4));
    const overlap = load<i32>(cell, 8);
    if (openingLength > 0) {
      v128.store(at, opening, 0);
      v128.store(at, restOfOpening, 16);
    }
    at = copyId(node, at + openingLength);
    v128.store(at, between);
    at = copyId(neighbor, at + betweenLength);
    v128.store(at, beforeScore);
    at += beforeScoreLength;
    if (scores !== 0) {
      at = spellClosing(load<f64>(scores + 8 * (first + row)), overlap, at);
      continue;
    }
    const sizes = load<i64>(found + VECTOR * row, 0);
    const entry = load<usize>(found + VECTOR * row, 8);
    if (load<i64>(entry, 0) !== sizes || load<i32>(entry, 8) !== overlap) replaceClosing(entry, sizes, cell);
    at = copyClosing(entry, at);
  }
  encoder.filled = at - encoder.chunk;
  return row;
}

// @inline
function idAt(ids: usize, cell: usize): usize {
  return ids + VECTOR * load<usize>(cell);
}

// @inline
function sizeOf(id: usize): i32 {
  return load<i32>(id, ID_SIZE);
}

// @inline
function copyId(id: v128, at: usize): usize {
  const length = <usize>i8x16.extract_lane_u(id, ID_LENGTH);
  v128.store(at, id);
  return length > 0 ? at + length : copyLongId(i32x4.extract_lane(id, 0), i32x4.extract_lane(id, 1), at);
}

// @inline
function copyLongId(start: usize, length: usize, at: usize): usize {
  for (let done: usize = 0; done < length; done += VECTOR) v128.store(at + done, v128.load(start + done));
  return at + length;
}

// @inline
function copyClosing(entry: usize, at: usize): usize {
  const length = load<usize>(entry, 12);
  v128.store(at, v128.load(entry, 16), 0);
  v128.store(at, v128.load(entry, 32), 16);
  v128.store(at, v128.load(entry, 48), 32);
  return at + length;
}

function replaceClosing(entry: usize, sizes: i64, cell: usize): void {
  const overlap = load<i32>(cell, 8);
  const score = scoreOf(overlap, sizeOf(idAt(encoder.ids, cell)), sizeOf(idAt(encoder.ids, cell + 4)));
  store<i64>(entry, sizes, 0);
  store<i32>(entry, overlap, 8);
  store<usize>(entry, spellClosing(score, overlap, entry + VECTOR) - (entry + VECTOR), 12);
}

function spellClosing(score: f64, overlap: i32, at: usize): usize {
  if (isPlainFraction(score)) at = spellFraction(score, at);
  else at = score === 1 ? spellCount(1, at) : spellNumber(score, at);
  return copyPiece(ENDING, spellCount(overlap, copyPiece(BEFORE_OVERLAP, at)));
}

/** It does not overrun, for a closing must stay within its entry. */
function copyPiece(piece: usize, at: usize): usize {
  const length = lengthOf(piece);
  for (let done: usize = 0; done < length; done++) store<u8>(at + done, load<u8>(pieceAt(piece) + done));
  return at + length;
}

// @inline
function pieceAt(piece: usize): usize {
  return encoder.fixedPieces + 2 * VECTOR * piece;
}

// @inline
function lengthOf(piece: usize): usize {
  return load<u8>(pieceAt(piece), 2 * VECTOR - 1);
}

/** Equal only for sizes that give an overlap the same score. */
// @inline
function sizesOf(sizeA: i32, sizeB: i32): i64 {
  return formula.mean > 0
    ? ((<i64>sizeA) << 32) + <i64>sizeA * 8191 + sizeB
    : <i64>sizeTerm(formula, sizeA, sizeB);
}
