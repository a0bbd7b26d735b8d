/**
 * The subsets form of the filter, for skewed graphs. The exact join finds every pair that shares a rare dimension,
 * or fewer than r hot ones. The filter is left with the other pairs. Each r hot dimensions of a set are a bucket,
 * in the iteration that the XOR of their test bits spells. A pair that shares more than r has many chances.
 * Which dimensions are hot depends on the whole graph, so this form serves a one-off join only.
 */
import { mix } from '../ids/hash.js';
import type { IdList } from '../ids/id-list.js';
import { dimensionHash } from './filter.js';

/** A set with more subsets has no buckets, and nor has any larger set. Their pairs are found exactly. */
export const MOST_SUBSETS = 2048;
export const MOST_TEST_BITS = 16;
export const KEY_BITS = 32;

/** Two words for each dimension: its test bits, and its share of a bucket's key. */
export function subsetWords(
  { bytes, offsets }: IdList,
  dimensions: readonly number[],
  seed: number,
): Int32Array {
  const words = new Int32Array(2 * dimensions.length);
  for (const [at, dimension] of dimensions.entries()) {
    words[2 * at + 1] = dimensionHash(bytes, offsets[dimension], offsets[dimension + 1], seed, undefined);
    words[2 * at] = mix(words[2 * at + 1]);
  }
  return words;
}

export function subsetCount(size: number, rows: number): number {
  let count = Number(size >= rows);
  for (let taken = 1; taken <= Math.min(rows, size - rows); taken++)
    count = (count * (size - taken + 1)) / taken;
  return count;
}

/** The most hot dimensions that a set with buckets can have. */
export function mostHot(rows: number): number {
  let size = rows;
  while (subsetCount(size + 1, rows) <= MOST_SUBSETS) size++;
  return size;
}

/** The first iteration, from 0, with a bucket of `rows` of these dimensions, given by their test bits. */
export function firstIteration(tests: readonly number[], rows: number, from = 0, sum = 0): number {
  if (rows === 0) return sum;
  let first = Infinity;
  for (let at = from; at + rows <= tests.length && first > 0; at++)
    first = Math.min(first, firstIteration(tests, rows - 1, at + 1, sum ^ tests[at]));
  return first;
}
