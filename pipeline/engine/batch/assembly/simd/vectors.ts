// A carry-save adder on 128 lanes: `parity` is the sum of three bits, and `majority` their carry.

export const LANES = 128;
export const VECTOR_BYTES = 16;

export function parity(a: v128, b: v128, c: v128): v128 {
  return v128.xor(v128.xor(a, b), c);
}

export function majority(a: v128, b: v128, c: v128): v128 {
  return v128.or(v128.and(a, b), v128.and(v128.xor(a, b), c));
}
