// The join within a small bucket. Two sketches differ in no more bits than their sets do in dimensions,
// so comparing them first drops no true pair.
import { buckets, query } from '../../../../wasm/layouts';
import { overlapNeeded } from '../common/ranking';
import { addRow } from '../common/rows';
import { settle, wants } from './reporting';
import { kthKeyOf, overlapOfSummaries, summaryAt, summaryOf } from './summaries';
import { isSettled } from './verified-pairs';

export function joinBySketches(bucket: Longs, length: i32): void {
  const needs = buckets.needs;
  const smallest = summaryOf(bucket[0]).size;
  for (let at = 0; at < length; at++) {
    const summary = summaryOf(bucket[at]);
    needs[at] = overlapNeeded(kthKeyOf(summary), summary.size, smallest);
  }
  for (let a = 0; a < length - 1; a++) {
    const mine = summaryOf(bucket[a]);
    const need = needs[a];
    for (let b = a + 1; b < length; b++) {
      const theirs = summaryOf(bucket[b]);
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
  const a = summaryAt(smaller);
  const b = summaryAt(larger);
  mostOverlap = min(mostOverlap, a.size);
  if (!wants(a, b, mostOverlap) && !(query.topK > 0 && wants(b, a, mostOverlap))) return;
  if (isSettled(smaller, larger)) return;
  const overlap = overlapOfSummaries(a, b);
  settle(smaller, larger, overlap, wants(a, b, overlap));
  if (query.topK > 0 && wants(b, a, overlap)) addRow(larger, smaller, overlap);
}
