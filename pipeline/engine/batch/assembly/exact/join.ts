// The exact join. Each probe of a batch goes through the postings of its rare dimensions; then they all
// sweep the bitmaps of their hot ones, a block at a time. A full slice pauses the batch where it is.
import { batch, graph, inverted, query } from '../../../../wasm/layouts';
import { sliceIsFull } from '../common/rows';
import { sweep } from './hot';
import { firstPartner, flushList, selectProbe } from './probe';
import { forgetTaken, probePostings } from './rare';

/** Probes the positions `[next, end)` until the slice is full, and returns where it stopped. */
export function probeAll(next: i32, end: i32): i32 {
  batch.bothWays = query.topK > 0;
  return probeInBatches(next, end, false);
}

/** The same for `chosen`. Each row starts with its probe. */
export function probeChosen(next: i32, end: i32): i32 {
  batch.bothWays = true;
  return probeInBatches(next, end, true);
}

function probeInBatches(next: i32, end: i32, fromChosen: bool): i32 {
  while (next < end && !sliceIsFull()) {
    if (batch.length === 0) startBatch(next, min(end, next + batch.limit), fromChosen);
    if (!sweepBatch()) break;
    for (let index = 0; query.topK > 0 && index < batch.length; index++) {
      selectProbe(index);
      flushList();
    }
    forgetTaken();
    next += batch.length;
    batch.length = 0;
  }
  return next;
}

function startBatch(next: i32, end: i32, fromChosen: bool): void {
  for (; next < end && !sliceIsFull(); next++) {
    const index = batch.length++;
    batch.positions[index] = fromChosen ? batch.chosen[next] : next;
    selectProbe(index);
    probePostings();
    batch.sweptTo[index] = firstPartner();
  }
}

/** Returns whether every sweep has ended. */
function sweepBatch(): bool {
  for (let behind = furthestBehind(); behind < graph.nodeCount; behind = furthestBehind()) {
    const stop = min(behind - (behind % inverted.blockLength) + inverted.blockLength, graph.nodeCount);
    for (let index = 0; index < batch.length; index++) {
      if (batch.sweptTo[index] >= stop) continue;
      if (sliceIsFull()) return false;
      selectProbe(index);
      batch.sweptTo[index] = sweep(batch.sweptTo[index], stop);
    }
  }
  return true;
}

function furthestBehind(): i32 {
  let least = graph.nodeCount;
  for (let index = 0; index < batch.length; index++) least = min(least, batch.sweptTo[index]);
  return least;
}
