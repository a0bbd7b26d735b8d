// The join within a small bucket. Two sketches differ in no more bits than their sets do in dimensions,
// so comparing them first drops no true pair.
import { Ints, Longs, unbound } from '../../../wasm/assembly/arrays';
import { cardAt, cardOf, floorOf, overlapOfCards } from './cards';
import { report, wants } from './reporting';
import { overlapNeeded, topK } from './strength';
import { isFirstVisit } from './visits';

/** For each member, the least overlap that it could accept. */
export let bucketNeeds = unbound<Ints>();

export function joinBySketches(bucket: Longs, length: i32): void {
  const needs = bucketNeeds;
  const smallest = cardOf(bucket[0]).size;
  for (let at = 0; at < length; at++) {
    const card = cardOf(bucket[at]);
    needs[at] = overlapNeeded(floorOf(card), card.size, smallest);
  }
  for (let a = 0; a < length - 1; a++) {
    const mine = cardOf(bucket[a]);
    const need = needs[a];
    for (let b = a + 1; b < length; b++) {
      const theirs = cardOf(bucket[b]);
      const apart =
        popcnt(mine.sketch0 ^ theirs.sketch0) +
        popcnt(mine.sketch1 ^ theirs.sketch1) +
        popcnt(mine.sketch2 ^ theirs.sketch2) +
        popcnt(mine.sketch3 ^ theirs.sketch3);
      const mostOverlap = (mine.size + theirs.size - <i32>apart) >> 1;
      if (mostOverlap >= min(need, needs[b])) verify(<i32>bucket[a], <i32>bucket[b], mostOverlap);
    }
  }
}

function verify(smaller: i32, larger: i32, mostOverlap: i32): void {
  // A node is in a bucket twice when two of its repetitions share a key.
  if (smaller === larger) return;
  const a = cardAt(smaller);
  const b = cardAt(larger);
  mostOverlap = min(mostOverlap, a.size);
  if (!wants(a, b, mostOverlap) && !(topK > 0 && wants(b, a, mostOverlap))) return;
  if (!isFirstVisit(smaller, larger)) return;
  const overlap = overlapOfCards(a, b);
  if (wants(a, b, overlap)) report(smaller, larger, overlap);
  if (topK > 0 && wants(b, a, overlap)) report(larger, smaller, overlap);
}
