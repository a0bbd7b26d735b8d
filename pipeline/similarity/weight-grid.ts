/**
 * Each term of a weighted sum is rounded to a grid on which adding is exact. So a sum does not depend on the order of
 * the dimensions, and every algorithm and runner gets the same double. The grid follows from the sets' units.
 * This file is compiled twice, as TypeScript and into the kernel.
 */
import type { Doubles, i32 } from '../wasm/portable.js';

/** Under cosine the weights are in their sets' units. Otherwise `unit` is the first set's. */
export function termOf(multiplies: boolean, weight: number, other: number, unit: number): number {
  return multiplies ? weight * other + 1 - 1 : Math.min(weight, other) + unit - unit;
}

/** A power of two, no less than the set's length under cosine, or else than its sum. */
export function unitOf(multiplies: boolean, weights: Doubles, start: i32, end: i32): number {
  let most: number = 0;
  for (let at = start; at < end; at++) if (weights[at] > most) most = weights[at];
  const size: number = end - start;
  const least = most * (multiplies ? Math.sqrt(size) : size);
  let unit: number = 1;
  while (unit < least) unit *= 2;
  while (least > 0 && unit >= 2 * least) unit *= 0.5;
  return unit;
}

/** What a set shares with itself. It stands for the size in a measure's formula. */
export function normOf(multiplies: boolean, weights: Doubles, start: i32, end: i32, unit: number): number {
  const scale = multiplies ? unit : 1;
  const shrink = 1 / scale;
  let sum: number = 0;
  for (let at = start; at < end; at++)
    sum += termOf(multiplies, weights[at] * shrink, weights[at] * shrink, unit);
  return sum * scale * scale;
}
