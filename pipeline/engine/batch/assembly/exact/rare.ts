// The sparse probe against all who share a rare dimension with it, through postings and a count for each node.
import { batch, graph, inverted, output, probe, query, subsets } from '../../../../wasm/layouts';
import { neighborAt } from '../../../top-k-list';
import { setAt } from '../common/graph';
import { countComparisons } from '../common/rows';
import { listed } from '../simd/compaction';
import { gatherBitmaps } from './hot';
import { endOfPartners, firstPartner, offerAll, probeList, settleOffers } from './probe';
import { FEW_BITMAPS, SHORTLIST, weed } from './shortlist';
import { probeBuckets } from './subsets';

/** At first the k-th best rises fast, so shortlists start short. They are whole vectors, so none writes into the next. */
const FIRST_STEP = 32;

export function probePostings(): void {
  if (probe.hotCount <= FEW_BITMAPS) gatherBitmaps();
  if (probe.size < 0xff) countAndOffer<u8>();
  else countAndOffer<u32>();
  settleOffers();
}

/** Keeps the sweep from those that the postings have given a row from `firstRow` on, or a place in the list. */
export function markTaken(firstRow: i32): void {
  // Whoever was turned down here is turned down again by the sweep, which sees less of its overlap.
  for (let at = 0; query.topK > 0 && at < batch.listLengths[probe.index]; at++)
    take(neighborAt(probeList(), at));
  const node = graph.nodeAt[probe.position];
  for (let row = firstRow; row < output.rowCount; row++)
    take(output.rows[3 * row] ^ output.rows[3 * row + 1] ^ node);
}

function take(node: i32): void {
  const position = graph.positionOf[node];
  const before = batch.takenBy[position];
  batch.taken[batch.takenCount] = position;
  batch.takenCount += i32(before === 0);
  batch.takenBy[position] = before | (1 << probe.index);
}

export function forgetTaken(): void {
  while (batch.takenCount > 0) batch.takenBy[batch.taken[--batch.takenCount]] = 0;
}

function countAndOffer<Count>(): void {
  const counts = changetype<Column<Count>>(probe.counts);
  const overlaps = probe.shortlistOverlaps;
  // The probe looks seen already, so it is never its own candidate.
  counts[probe.position] = 1;
  const count = countOverlaps<Count>(counts);
  if (probe.position < subsets.keyedEnd) probeBuckets<Count>(counts, probe.candidates.from(count));
  counts[probe.position] = 0;
  for (let start = 0, step = FIRST_STEP; start < count; start += step, step = min(2 * step, SHORTLIST)) {
    const shortlist = probe.candidates.from(start);
    const length = min(step, count - start);
    for (let at = 0; at < length; at++) {
      const other = shortlist[at];
      overlaps[at] = <i32>counts[other];
      counts[other] = 0;
    }
    offerAll(shortlist, overlaps, weed(shortlist, length, 1));
  }
  countComparisons(count);
}

function countOverlaps<Count>(counts: Column<Count>): i32 {
  const touched = probe.candidates;
  const lists = inverted.postings;
  const starts = inverted.postingStarts;
  const dimensions = setAt(probe.position);
  const first = firstPartner();
  const end = endOfPartners();
  let count = 0;
  for (let member = 0, size = probe.size; member < size; member++) {
    let at = starts[dimensions[member]];
    let stop = starts[dimensions[member] + 1];
    if (at === stop) continue;
    if (first > 0) at = lowerBound<i32>(lists, at, stop, first);
    if (end < graph.nodeCount) stop = lowerBound<i32>(lists, at, stop, end);
    // Four counts are read before any is written.
    for (; at + 4 <= stop; at += 4) {
      const a = lists[at];
      const b = lists[at + 1];
      const c = lists[at + 2];
      const d = lists[at + 3];
      const ofA = <i32>counts[a];
      const ofB = <i32>counts[b];
      const ofC = <i32>counts[c];
      const ofD = <i32>counts[d];
      counts[a] = <Count>(ofA + 1);
      counts[b] = <Count>(ofB + 1);
      counts[c] = <Count>(ofC + 1);
      counts[d] = <Count>(ofD + 1);
      count = listed(
        touched,
        listed(touched, listed(touched, listed(touched, count, a, ofA), b, ofB), c, ofC),
        d,
        ofD,
      );
    }
    for (; at < stop; at++) {
      const other = lists[at];
      const seen = <i32>counts[other];
      counts[other] = <Count>(seen + 1);
      count = listed(touched, count, other, seen);
    }
  }
  return count;
}
