// Which pairs are settled: verified, and reported if they are similar. A close pair shares many buckets, and this
// spares it the repeats. Threads race on it freely: a lost mark only lets a repeat through, to be dropped later.
import { buckets, graph } from '../../../../wasm/layouts';

export function isSettled(position: i32, other: i32): bool {
  if (buckets.pairBits.addressOf(0) === 0)
    return (
      buckets.recentBits > 0 && buckets.recent[slotOf(pairOf(position, other))] === pairOf(position, other)
    );
  const bit = bitOf(position, other);
  return ((buckets.pairBits[<i32>(bit >> 3)] >> ((<u8>bit) & 7)) & 1) === 1;
}

export function markSettled(position: i32, other: i32): void {
  if (buckets.pairBits.addressOf(0) !== 0) {
    const bit = bitOf(position, other);
    buckets.pairBits[<i32>(bit >> 3)] |= 1 << ((<u8>bit) & 7);
  } else if (buckets.recentBits > 0)
    buckets.recent[slotOf(pairOf(position, other))] = pairOf(position, other);
}

function bitOf(row: u64, other: u64): u64 {
  return row * <u64>graph.nodeCount - ((row * (row + 1)) >> 1) + other - row - 1;
}

function pairOf(position: u64, other: u64): u64 {
  return (position << 32) | other;
}

function slotOf(pair: u64): i32 {
  return <i32>((pair * 0x9e3779b97f4a7c15) >> (64 - buckets.recentBits));
}
