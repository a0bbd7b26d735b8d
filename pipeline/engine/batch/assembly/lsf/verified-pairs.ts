// Which pairs have been verified already. A close pair shares many buckets, and this spares it the repeats.
// Threads race on it freely: a lost mark only lets a repeat through, and the host drops that.
import { buckets, graph } from '../../../../wasm/layouts';

/** Returns whether the pair was still unmarked. */
export function markVerified(position: i32, other: i32): bool {
  if (buckets.pairBits.addressOf(0) !== 0) {
    const row = <u64>position;
    const bit = row * <u64>graph.nodeCount - ((row * (row + 1)) >> 1) + <u64>(other - position - 1);
    const address = buckets.pairBits.addressOf(0) + <usize>(bit >> 3);
    const before = <i32>load<u8>(address);
    const mark = 1 << ((<i32>bit) & 7);
    if (before & mark) return false;
    store<u8>(address, before | mark);
  } else if (buckets.recentBits > 0) {
    const pair = ((<u64>position) << 32) | (<u64>other);
    const slot = <i32>((pair * 0x9e3779b97f4a7c15) >> (64 - buckets.recentBits));
    if (buckets.recent[slot] === pair) return false;
    buckets.recent[slot] = pair;
  }
  return true;
}
