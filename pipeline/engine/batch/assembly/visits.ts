// Which pairs have been verified already. A close pair shares many buckets, and this spares it the repeats.
// Threads race on it freely: a lost mark only lets a repeat through, and the host drops that.
import { Longs, unbound } from '../../../wasm/assembly/arrays';
import { nodeCount } from './graph';

/** Recent pairs, by hash. 0 bits turn it off. */
export let recent = unbound<Longs>();
export let recentBits: i32;
/** Once bound, a bit for every pair whose first position is the smaller, row after row. */
export let pairBits: usize;

export function isFirstVisit(position: i32, other: i32): bool {
  if (pairBits !== 0) {
    const row = <u64>position;
    const bit = row * <u64>nodeCount - ((row * (row + 1)) >> 1) + <u64>(other - position - 1);
    const address = pairBits + <usize>(bit >> 3);
    const before = <i32>load<u8>(address);
    const mark = 1 << ((<i32>bit) & 7);
    if (before & mark) return false;
    store<u8>(address, before | mark);
  } else if (recentBits > 0) {
    const pair = ((<u64>position) << 32) | (<u64>other);
    const slot = <i32>((pair * 0x9e3779b97f4a7c15) >> (64 - recentBits));
    if (recent[slot] === pair) return false;
    recent[slot] = pair;
  }
  return true;
}
