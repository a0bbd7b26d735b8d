// Turns a segment of survivors into buckets: drops most of those that are alone, and radix-sorts the rest by key.
import { buffer } from '../../../../wasm/layouts';
import { segmentAt } from './survivors';

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

export function groupSegments(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    const segment = segmentAt(next);
    const length = sift(segment, buffer.segmentLengths[next], buffer.spareSegment);
    countDigits(buffer.spareSegment, length);
    // Each pass is stable, so a bucket's members stay in order of position.
    scatter(buffer.spareSegment, length, segment, 0);
    scatter(segment, length, buffer.spareSegment, 1);
    scatter(buffer.spareSegment, length, segment, 2);
    buffer.segmentLengths[next] = length;
  }
  return end;
}

function sift(segment: Longs, length: i32, out: Longs): i32 {
  const marks = buffer.sieve;
  // Sixteen keys a word, and at least eight places for each survivor.
  const words = 1 << (32 - clz(length >> 1));
  marks.clear(words);
  for (let at = 0; at < length; at++) {
    const key = <i32>(segment[at] >> 32);
    const word = (key >>> 4) & (words - 1);
    const seen = 1 << (2 * key);
    const before = marks[word];
    marks[word] = before | seen | ((before & seen) << 1);
  }
  let kept = 0;
  for (let at = 0; at < length; at++) {
    const survivor = segment[at];
    const key = <i32>(survivor >> 32);
    out[kept] = survivor;
    kept += (marks[(key >>> 4) & (words - 1)] >>> (2 * key + 1)) & 1;
  }
  return kept;
}

function digitOf(survivor: u64, pass: i32): i32 {
  return (<i32>(survivor >> (32 + DIGIT_BITS * pass))) & (DIGITS - 1);
}

function countDigits(segment: Longs, length: i32): void {
  const counts = buffer.digitCounts;
  counts.clear(3 * DIGITS);
  for (let at = 0; at < length; at++) {
    const survivor = segment[at];
    counts[digitOf(survivor, 0)] += 1;
    counts[DIGITS + digitOf(survivor, 1)] += 1;
    counts[2 * DIGITS + digitOf(survivor, 2)] += 1;
  }
}

function scatter(from: Longs, length: i32, to: Longs, pass: i32): void {
  const next = buffer.digitCounts.from(pass * DIGITS);
  for (let digit = 0, start = 0; digit < DIGITS; digit++) {
    const count = next[digit];
    next[digit] = start;
    start += count;
  }
  for (let at = 0; at < length; at++) {
    const survivor = from[at];
    const digit = digitOf(survivor, pass);
    const place = next[digit];
    next[digit] = place + 1;
    to[place] = survivor;
  }
}
