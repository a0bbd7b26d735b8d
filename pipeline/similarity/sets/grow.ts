type Numbers = Uint8Array | Int32Array | Float64Array;

/** A large array grows in smaller steps, since what it does not use is memory too. */
const growthOf = (length: number) => (length < 2 ** 16 ? 2 : 1.25) * length;

/** The array itself if it has this length, or else a longer copy, padded with zeros. */
export function grown<Array extends Numbers>(array: Array, length: number): Array {
  if (length <= array.length) return array;
  const copy = new (array.constructor as new (length: number) => Array)(
    Math.ceil(Math.max(1.03 * length, growthOf(array.length))) + 16,
  );
  copy.set(array);
  return copy;
}

/** The values under their new numbers, which keep their order. Those with -1 are left out. */
export function renumbered<Array extends Numbers>(array: Array, numbers: Int32Array): Array {
  return array.filter((_, at) => numbers[at] >= 0) as Array;
}
