// The filters' shared randomness. These values decide buckets, so they are part of the stored format.

const GOLDEN: u64 = 0x9e3779b97f4a7c15;

/** Word `index` of the stream that `seed` names (SplitMix64). */
export function randomWord(seed: u64, index: u64): u64 {
  let word = seed + (index + 1) * GOLDEN;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

export function lowBits(count: i32): u64 {
  return ((<u64>1) << count) - 1;
}
