// Arrays that are bare addresses in the shared memory: no header, no bounds check, no allocation.

@unmanaged
export class Column<T> {
  @inline @operator('[]') get(index: i32): T {
    return load<T>(changetype<usize>(this) + <usize>index * sizeof<T>());
  }

  @inline @operator('[]=') set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + <usize>index * sizeof<T>(), value);
  }

  @inline addressOf(index: i32): usize {
    return changetype<usize>(this) + <usize>index * sizeof<T>();
  }

  /** The same memory, from `index` on. */
  @inline from(index: i32): Column<T> {
    return changetype<Column<T>>(this.addressOf(index));
  }

  @inline clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, <usize>length * sizeof<T>());
  }
}

export type Bytes = Column<u8>;
export type Ints = Column<i32>;
export type Longs = Column<u64>;
export type Floats = Column<f32>;
export type Doubles = Column<f64>;
export type Addresses = Column<usize>;

// @inline
export function copyInts(target: Ints, source: Ints, start: i32, length: i32): void {
  memory.copy(target.addressOf(0), source.addressOf(start), 4 * <usize>length);
}

// @inline
export function clearInts(target: Ints, length: i32): void {
  target.clear(length);
}

/** The first index in `[start, end)` of an ascending column whose value is at least `value`. */
export function lowerBound<T>(column: Column<T>, start: i32, end: i32, value: T): i32 {
  let length = end - start;
  if (length === 0) return start;
  // Masks instead of a branch, which would be mispredicted half the time.
  for (let half = length >> 1; half > 0; half = (length -= half) >> 1) {
    start += half & -i32(column[start + half - 1] < value);
  }
  return start + i32(column[start] < value);
}

/** See ../portable.ts. */
// @inline
export function raised(powers: Doubles, size: f64, which: i32): f64 {
  return powers[2 * <i32>size + which];
}
