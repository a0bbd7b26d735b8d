/** One array in NumPy's .npy format: a header that is a Python dictionary, then the raw values. */

export type Numbers = ArrayLike<number | bigint>;

const ARRAYS: Readonly<Partial<Record<string, new (buffer: ArrayBuffer, offset: number) => Numbers>>> = {
  b1: Uint8Array,
  u1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  u4: Uint32Array,
  i4: Int32Array,
  u8: BigUint64Array,
  i8: BigInt64Array,
  f4: Float32Array,
  f8: Float64Array,
};

function parse(bytes: Buffer) {
  if (bytes.toString('latin1', 0, 6) !== '\x93NUMPY') throw new Error('an array is damaged');
  const start = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  const header = bytes.toString('latin1', 10, start);
  return {
    start,
    type: /'descr':\s*'([^']*)'/.exec(header)?.[1] ?? '',
    byColumn: /'fortran_order':\s*True/.test(header),
  };
}

/** `bytes` has a buffer of its own, in which NumPy's padding aligns the values. */
export function numbersIn(bytes: Buffer): { values: Numbers; byColumn: boolean } {
  const { start, type, byColumn } = parse(bytes);
  const TypedArray = type.startsWith('>') ? undefined : ARRAYS[type.slice(1)];
  if (TypedArray === undefined)
    throw new Error(`its values are of type ${type}; convert them with astype(float)`);
  return { values: new TypedArray(bytes.buffer as ArrayBuffer, start), byColumn };
}

/** An ASCII string, stored as bytes or as UTF-32. */
export function textIn(bytes: Buffer): string {
  return bytes.toString('latin1', parse(bytes).start).replaceAll('\0', '');
}
