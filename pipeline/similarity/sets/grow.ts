type Numbers = Uint8Array | Int32Array | Float64Array;

/** The array itself if it has this length, or else a longer copy, padded with zeros. */
export function grown<Array extends Numbers>(array: Array, length: number): Array {
  if (length <= array.length) return array;
  const copy = new (array.constructor as new (length: number) => Array)(Math.ceil(1.5 * length) + 16);
  copy.set(array);
  return copy;
}
