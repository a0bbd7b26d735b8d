// The exact join of weighted sets. A probe adds up its sums in single precision, screens them, and then works out
// the true keys of the few candidates.
import { graph, output, query, weighted } from '../../../../wasm/layouts';
import { beats, keyAt, neighborAt, overlapAt, pushHeap, replaceWorst, sortHeap } from '../../../top-k-list';
import { List } from '../common/ranking';
import { addRow, sliceIsFull } from '../common/rows';
import { addRoughly } from './rough-sums';
import { keyWith, screenAll, screenPostings, startScreen } from './screen';
import { markProbe, shareWith } from './shared';

/** A scan of all nodes beats a second walk of the postings, once there is a posting for every so many. A hot dimension has more. */
const NODES_PER_POSTING = 24;

export function probeWeighted(next: i32, end: i32): i32 {
  for (; next < end && !sliceIsFull(); next++) {
    const node = (weighted.node = weighted.chosen.addressOf(0) === 0 ? next : weighted.chosen[next]);
    weighted.first = weighted.bothWays ? 0 : node + 1;
    const isSparse = NODES_PER_POSTING * countPostings() < graph.nodeCount;
    markProbe(true);
    startScreen(weighted.multiplies ? addRoughly<f32>() : addRoughly<i32>());
    if (isSparse) screenPostings();
    else screenAll();
    writeRows();
    markProbe(false);
  }
  return next;
}

/** It also brings the start of each list into the cache. */
function countPostings(): i64 {
  let postings: i64 = 0;
  let heads: u64 = 0;
  for (let at = graph.bounds[weighted.node]; at < graph.bounds[weighted.node + 1]; at++) {
    const starts = weighted.postingStarts.from(graph.members[at]);
    postings += starts[1] - starts[0];
    heads |= weighted.postings[starts[0]];
  }
  output.readAhead = <i32>heads;
  return postings;
}

function writeRows(): void {
  const list = changetype<List>(weighted.list);
  let length = 0;
  for (let at = 0, count = keepCandidates(); at < count; at++) {
    const other = weighted.candidates[at];
    const overlap = shareWith(other);
    const key = keyWith(other, weighted.shared);
    if (weighted.shared === 0 || key < query.leastKey) continue;
    if (query.topK === 0) addKeyedRow(other, key, overlap);
    else if (length < query.topK) pushHeap(list, 0, length++, key, other, overlap);
    else if (beats(list, key, other, 0)) replaceWorst(list, 0, length, key, other, overlap);
  }
  sortHeap(list, 0, length);
  for (let at = 0; at < length; at++) addKeyedRow(neighborAt(list, at), keyAt(list, at), overlapAt(list, at));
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

function addKeyedRow(other: i32, key: f64, overlap: i32): void {
  output.keys[output.rowCount] = key;
  addRow(weighted.node, other, overlap);
}
