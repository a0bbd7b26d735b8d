// Sorts the best of many entries with hardly a branch. A radix sort deals them into bins, by rank key and among
// equal keys by id, and a few are placed by counting. That leaves the list's own insertion
// only a few steps to take. No two entries may have the same neighbour.
import { sorter } from '../../../../wasm/layouts';
import { beats, keyAt, neighborAt, overlapAt, putEntry, rankOf, shiftEntries } from '../../../top-k-list';
import { List } from './ranking';

/** A bin with more entries is dealt out again. */
const FEW = 3;
/** Up to this many, comparing each with all is quicker than dealing. */
const MOST_COUNTED = 32;
const MOST_BIN_BITS = 11;

/** Leaves the best `wanted` of the entries at the start of `sorted`, which needs room for all. It overwrites `entries`. */
export function sortBest(entries: List, count: i32, sorted: List, wanted: i32): void {
  sorter.crowdedCount = 0;
  sorter.kept = count;
  deal(entries, sorted, 0, count, wanted);
  while (sorter.crowdedCount > 0) {
    const end = sorter.crowded[--sorter.crowdedCount];
    const start = sorter.crowded[--sorter.crowdedCount];
    copyEntries(sorted, start, entries, start, end - start);
    deal(entries, sorted, start, end, wanted);
  }
  for (let at = 1, kept = sorter.kept; at < kept; at++) {
    const key = keyAt(sorted, at);
    const neighbor = neighborAt(sorted, at);
    if (beats(sorted, key, neighbor, at - 1)) insert(sorted, at, at, key, neighbor, overlapAt(sorted, at));
  }
}

/** Into a sorted list, whose entry at `free` is given up. */
// @inline
export function insert(list: List, length: i32, free: i32, key: f64, neighbor: i32, overlap: i32): void {
  const rank = rankOf(list, 0, length, key, neighbor);
  if (rank > free) return;
  shiftEntries(list, free, rank);
  putEntry(list, rank, key, neighbor, overlap);
}

export function copyEntries(from: List, start: i32, to: List, at: i32, count: i32): void {
  for (let done = 0; done < count; done++)
    v128.store(to.addressOf(at + done), v128.load(from.addressOf(start + done)));
}

/** An entry's place is the number that rank before it, by keys in single precision. */
function placeByCounting(from: List, count: i32, to: List): void {
  const keys = sorter.fewKeys;
  const ids = sorter.fewIds;
  for (let at = 0; at < count; at++) {
    keys[at] = <f32>keyAt(from, at);
    ids[at] = neighborAt(from, at);
  }
  for (let first = 0; first < count; first += 4) {
    const ownKeys = v128.load(keys.addressOf(first));
    const ownIds = v128.load(ids.addressOf(first));
    let places = i32x4.splat(0);
    // A comparison that holds gives -1, so a smaller id lifts a key by one step.
    for (let at = 0; at < count; at++) {
      const lifted = i32x4.sub(
        v128.load32_splat(keys.addressOf(at)),
        i32x4.gt_s(ownIds, v128.load32_splat(ids.addressOf(at))),
      );
      places = i32x4.sub(places, i32x4.gt_s(lifted, ownKeys));
    }
    v128.store(sorter.bins.addressOf(first), places);
  }
  for (let at = 0; at < count; at++) v128.store(to.addressOf(sorter.bins[at]), v128.load(from.addressOf(at)));
}

function deal(from: List, to: List, start: i32, end: i32, wanted: i32): void {
  if (end - start <= MOST_COUNTED)
    placeByCounting(
      changetype<List>(from.addressOf(start)),
      end - start,
      changetype<List>(to.addressOf(start)),
    );
  // The bits of positive doubles order as they do.
  else if (!dealBy<u64>(from, to, start, end, wanted) && !dealBy<u32>(from, to, start, end, wanted))
    copyEntries(from, start, to, start, end - start);
}

/** By rank key if `Field` is that wide, else by id. Returns false if all are the same in it. */
function dealBy<Field>(from: List, to: List, start: i32, end: i32, wanted: i32): bool {
  let least = u64.MAX_VALUE;
  let most: u64 = 0;
  for (let at = start; at < end; at++) {
    least = min(least, ordinal<Field>(from, at));
    most = max(most, ordinal<Field>(from, at));
  }
  if (least === most) return false;
  const bits = min(32 - clz(end - start), MOST_BIN_BITS);
  const shift = <u64>max(64 - <i32>clz(most - least) - bits, 0);
  const bins = <i32>((most - least) >> shift) + 1;
  const next = sorter.bins;
  for (let bin = 0; bin < bins; bin += 4) v128.store(next.addressOf(bin), i32x4.splat(0));
  for (let at = start; at < end; at++) next[<i32>((ordinal<Field>(from, at) - least) >> shift)]++;
  let filled = start;
  let bin = 0;
  for (; filled < min(wanted, end); bin++) {
    const size = next[bin];
    next[bin] = filled;
    if (size > FEW) {
      sorter.crowded[sorter.crowdedCount++] = filled;
      sorter.crowded[sorter.crowdedCount++] = filled + size;
    }
    filled += size;
  }
  if (filled >= wanted) sorter.kept = filled;
  // The bins that nobody wants become one.
  next[bin] = filled;
  for (let at = start; at < end; at++) {
    const mine = min(<i32>((ordinal<Field>(from, at) - least) >> shift), bin);
    const place = next[mine];
    next[mine] = place + 1;
    v128.store(to.addressOf(place), v128.load(from.addressOf(at)));
  }
  return true;
}

/** Lower is better. */
// @inline
function ordinal<Field>(entries: List, at: i32): u64 {
  return sizeof<Field>() === 8 ? ~load<u64>(entries.addressOf(at)) : <u64>neighborAt(entries, at);
}
