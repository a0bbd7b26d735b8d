/** What AssemblyScript has built in, as the host sees it, for the files that are compiled both ways. */

export type i32 = number;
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

/**
 * A size to the first or second of two exponents. `powers` holds those at its end, and before them the results for
 * small whole sizes. The kernel only reads results, so that it ranks by the very same doubles.
 */
export function raised(powers: Doubles, size: number, which: 0 | 1): number {
  const exponents = powers.length - 2;
  if (!Number.isInteger(size) || 2 * size >= exponents) return size ** powers[exponents + which];
  return (powers[2 * size + which] ||= size ** powers[exponents + which]);
}
