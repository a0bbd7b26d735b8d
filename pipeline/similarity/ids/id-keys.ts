/** Keys and comparisons for `IdTable`, four bytes at a time. Unlike `hashBytes`, a key is never stored. */

/** Ids that spell a number below this, without a leading zero, are their own key. */
export const DIRECT_LIMIT = 2 ** 24;

const ZEROS = 0x30303030;
const MOST_DIGITS = 8;

/** By an id's length: which bytes it fills of the two words that end where it does, and the least such number. */
const byLength = (entry: (length: number) => number) =>
  Int32Array.from({ length: MOST_DIGITS + 1 }, (_, length) => entry(length));
const lastBytes = (count: number) => (count <= 0 ? 0 : -1 << (8 * Math.max(4 - count, 0)));
const HIGH_BYTES = byLength((length) => lastBytes(length - 4));
const LOW_BYTES = byLength(lastBytes);
const LEAST_VALUE = byLength((length) => (length === 1 ? 0 : Math.ceil(10 ** (length - 1))));

const padded = new DataView(new ArrayBuffer(2 * MOST_DIGITS));

/** An id's value if it is such a number; otherwise a hash with the sign bit set. */
export function keyOf(source: DataView, start: number, end: number): number {
  const length = end - start;
  if (length > MOST_DIGITS) return hashOf(source, start, end);
  if (end < MOST_DIGITS) return keyAtEdge(source, start, length);
  // Masks instead of a branch on the length, which would often be mispredicted.
  const high = (source.getInt32(end - 8, true) ^ ZEROS) & HIGH_BYTES[length];
  const low = (source.getInt32(end - 4, true) ^ ZEROS) & LOW_BYTES[length];
  if (((high | (high + 0x06060606) | low | (low + 0x06060606)) & 0xf0f0f0f0) === 0) {
    const value = (Math.imul(valueOf(high), 10_000) + valueOf(low)) | 0;
    if (value >= LEAST_VALUE[length] && value < DIRECT_LIMIT) return value;
  }
  return stir(stir(stir(high ^ length) ^ low)) | 0x80000000;
}

/** For an id with too few bytes before it. */
function keyAtEdge(source: DataView, start: number, length: number): number {
  for (let at = 0; at < length; at++) padded.setUint8(MOST_DIGITS + at, source.getUint8(start + at));
  return keyOf(padded, MOST_DIGITS, MOST_DIGITS + length);
}

function hashOf(source: DataView, start: number, end: number): number {
  let hash = stir(end - start);
  for (let at = start; at < end - 4; at += 4) hash = stir(hash ^ source.getInt32(at, true));
  return stir(stir(hash ^ source.getInt32(end - 4, true))) | 0x80000000;
}

/** Four bytes from 0 to 9, the first in the lowest, as a decimal number. */
function valueOf(digits: number): number {
  const pairs = (Math.imul(digits, 0x0a01) >>> 8) & 0x00ff00ff;
  return Math.imul(pairs, 0x00640001) >>> 16;
}

function stir(word: number): number {
  word = Math.imul(word, 0x9e3779b1);
  return word ^ (word >>> 15);
}

export function sameBytes(a: DataView, atA: number, b: DataView, atB: number, length: number): boolean {
  if (length < 4) {
    for (let at = 0; at < length; at++) if (a.getUint8(atA + at) !== b.getUint8(atB + at)) return false;
    return true;
  }
  const last = length - 4;
  for (let at = 0; at < last; at += 4)
    if (a.getInt32(atA + at, true) !== b.getInt32(atB + at, true)) return false;
  return a.getInt32(atA + last, true) === b.getInt32(atB + last, true);
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
