/** What AssemblyScript has built in, as the host sees it, for the files that are compiled both ways. */

export type i32 = number;
export type u8 = number;
export type usize = number;
/** Only the kernel reads or writes one. */
export type u64 = never;

// In the kernel these are bare addresses: see assembly/arrays.ts.
export type Bytes = Uint8Array;
export type Ints = Int32Array;
export type Longs = BigUint64Array;
export type Floats = Float32Array;
export type Doubles = Float64Array;
export type Addresses = Uint32Array;

export const i32 = (value: number | boolean): i32 => Number(value) | 0;
export const min = (a: number, b: number) => Math.min(a, b);
export const max = (a: number, b: number) => Math.max(a, b);

/** Fills the start of `target`. */
export function copyInts(target: Ints, source: Ints, start: i32, length: i32): void {
  target.set(source.subarray(start, start + length));
}

export function clearInts(target: Ints, length: i32): void {
  target.fill(0, 0, length);
}

/** The first index in `[start, end)` of ascending cells whose value is at least this one. */
export function lowerBound(cells: Ints, start: i32, end: i32, value: i32): i32 {
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (cells[middle] < value) start = middle + 1;
    else end = middle;
  }
  return start;
}

/**
 * A size to the first or second of two exponents. `powers` holds those at its end, and before them the results for
 * small whole sizes. The kernel only reads results, so that it ranks by the very same doubles.
 */
export function raised(powers: Doubles, size: number, which: 0 | 1): number {
  const exponents = powers.length - 2;
  if (!Number.isInteger(size) || 2 * size >= exponents) return size ** powers[exponents + which];
  return (powers[2 * size + which] ||= size ** powers[exponents + which]);
}
