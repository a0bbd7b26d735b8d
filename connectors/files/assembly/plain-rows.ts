// Takes rows of an edge list for as long as they are plain: no field is empty, quoted or padded, and the row
// is no comment and no header. Whatever else a row may be is left to ../text/row-scanner.ts.
import { scan } from './layouts';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;
const ZEROS: u64 = 0x3030303030303030;

/** Returns how many rows it took from the block's bytes `[from, length)`. */
export function takeRows(from: usize, length: usize): i32 {
  const end = scan.block + length;
  let at = scan.block + from;
  let rows = 0;
  for (; rows < scan.mostRows && at < end; rows++) {
    const lineEnd = takeRow(at, rows);
    if (lineEnd === 0) break;
    at = lineEnd + 1;
    if (load<u8>(lineEnd) === CR && at < end && load<u8>(at) === LF) at++;
  }
  scan.stoppedAt = at - scan.block;
  return rows;
}

/** Returns the address of the line break, or 0 if the row is not plain. */
function takeRow(start: usize, row: usize): usize {
  if (load<u8>(start) === HASH || load<u8>(start) === PERCENT) return 0;
  for (let column = 0; column < scan.mostFields; column++) {
    const end = fieldEnd(start);
    // Signed, so that a byte outside ASCII, which may be part of a blank, counts as low.
    if (load<i8>(start) <= QUOTE || end === start || load<i8>(end - 1) <= SPACE) return 0;
    if (end - start > scan.longestField) return 0;
    if (column === scan.nodeColumn) {
      const name = ((end - start) << 8) | load<u8>(start);
      if (name === scan.nodeName || name === scan.dimensionName) return 0;
      keep(start, end, scan.nodeSpans + 8 * row, scan.nodeNumbers + 4 * row);
    }
    if (column === scan.dimensionColumn) {
      keep(start, end, scan.dimensionSpans + 8 * row, scan.dimensionNumbers + 4 * row);
    }
    const stop = <i32>load<u8>(end);
    if (stop === LF || stop === CR) return column + 1 >= scan.leastFields ? end : 0;
    if (stop !== scan.separator) return 0;
    start = end + 1;
  }
  return 0;
}

/** The first byte that is the separator or at most CR. */
function fieldEnd(at: usize): usize {
  let found = 0;
  for (at -= 16; found === 0;) {
    const bytes = v128.load((at += 16));
    const low = i8x16.le_u(bytes, i8x16.splat(<i8>CR));
    found = i8x16.bitmask(v128.or(low, i8x16.eq(bytes, i8x16.splat(<i8>scan.separator))));
  }
  return at + ctz(found);
}

// @inline
function keep(start: usize, end: usize, span: usize, number: usize): void {
  store<usize>(span, start - scan.block, 0);
  store<usize>(span, end - scan.block, 4);
  store<i32>(number, numberAt(start, end - start));
}

/** What up to eight digits without a leading zero spell, else -1. */
// @inline
function numberAt(start: usize, length: usize): i32 {
  const bytes = load<u64>(start) ^ ZEROS;
  const digits = bytes << u64(8 * (8 - length));
  const strays = (digits | (digits + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0;
  const hasLeadingZero = i32((bytes & 0xff) === 0) & i32(length > 1);
  if (length > 8 || strays !== 0 || hasLeadingZero) return -1;
  const pairs = ((digits * 0x0a01) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 0x00640001) >> 16) & 0x0000ffff0000ffff;
  return <i32>((fours * 0x0000271000000001) >> 32);
}
