// The exact join of weighted sets. Where hot dimensions make most of the work, a probe adds up its sums in single
// precision, screens them, and then works out the true keys of the few candidates. Otherwise it adds them up exactly.
import { graph, output, weighted } from '../../../../wasm/layouts';
import { sliceIsFull } from '../common/rows';
import { probeExactly } from './exact-sums';
import { keyWith, offer, writeBestOffers } from './offers';
import { bytesOf, firstPosting, nodeOf } from './postings';
import { addRoughly } from './rough-sums';
import { screenAll, screenPostings, startScreen } from './screen';
import { markProbe, shareWith } from './shared';

/** A scan of all nodes beats a second walk of the postings, once there is a posting for every so many. A hot dimension has more. */
const NODES_PER_POSTING = 24;

export function probeWeighted(next: i32, end: i32): i32 {
  for (; next < end && !sliceIsFull(); next++) {
    weighted.node = weighted.chosen.addressOf(0) === 0 ? next : weighted.chosen[next];
    weighted.first = weighted.bothWays ? 0 : weighted.node + 1;
    if (!weighted.isRough) probeExactly();
    else if (weighted.postingBytes === bytesOf<u16>()) probeRoughly<u16>();
    else probeRoughly<f32>();
    writeBestOffers();
  }
  return next;
}

function probeRoughly<Weight>(): void {
  const isSparse = NODES_PER_POSTING * countPostings<Weight>() < graph.nodeCount;
  markProbe(true);
  const usesColumns = weighted.multiplies ? addRoughly<f32, Weight>() : addRoughly<i32, Weight>();
  startScreen(usesColumns || !isFloat<Weight>());
  if (isSparse) screenPostings<Weight>();
  else screenAll();
  for (let at = 0, count = keepCandidates(); at < count; at++) {
    const other = weighted.candidates[at];
    const overlap = shareWith(other);
    if (weighted.shared > 0) offer(other, keyWith(other, weighted.shared), overlap);
  }
  markProbe(false);
}

/** It also brings the start of each list into the cache. */
function countPostings<Weight>(): i64 {
  let postings: i64 = 0;
  let heads = 0;
  for (let at = graph.bounds[weighted.node]; at < graph.bounds[weighted.node + 1]; at++) {
    const starts = weighted.postingStarts.from(graph.members[at]);
    postings += starts[1] - starts[0];
    heads |= nodeOf<Weight>(firstPosting<Weight>(graph.members[at], 0));
  }
  output.readAhead = heads;
  return postings;
}

/** Drops those that the bar has passed since, and brings the others' sets into the cache. Returns how many are left. */
function keepCandidates(): i32 {
  const candidates = weighted.candidates;
  let count = 0;
  for (let at = 0; at < weighted.candidateCount; at++) {
    candidates[count] = candidates[at];
    count += i32(weighted.highestKeys[at] >= weighted.bar);
  }
  let heads = 0;
  for (let at = 0; at < count; at++) {
    const start = graph.bounds[candidates[at]];
    heads |= graph.members[start] | load<i32>(weighted.weights.addressOf(start));
  }
  output.readAhead = heads;
  return count;
}
