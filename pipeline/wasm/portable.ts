/** AssemblyScript's types as the host sees them, for the files that are compiled both ways. */

export type i32 = number;
export type usize = number;
/** Only the kernel reads or writes one. */
export type u64 = never;

// In the kernel these are bare addresses: see assembly/arrays.ts.
export type Bytes = Uint8Array;
export type Ints = Int32Array;
export type Longs = BigUint64Array;
export type Doubles = Float64Array;
export type Addresses = Uint32Array;
