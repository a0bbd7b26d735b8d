// The exact join. Each probe of a batch goes through the postings of its rare dimensions; then they all
// sweep the bitmaps of their hot ones, a block at a time. A full slice pauses the batch where it is.
import { Ints, unbound } from '../../../wasm/assembly/arrays';
import { flushList } from './best-list';
import { nodeAt, nodeCount } from './graph';
import { sweep } from './hot';
import { batch, firstPartner, lookBothWays, takeTurn } from './probe';
import { forgetTaken, probePostings } from './rare';
import { sliceIsFull } from './rows';
import { topK } from './strength';

/** No more probes than whose lists fit in a slice. */
export let batchLimit: i32;
export let blockLength: i32;
/** For each probe of the batch, the position that its sweep has reached. */
export let sweptTo = unbound<Ints>();
/** The positions that `probeChosen` probes. */
export let chosen = unbound<Ints>();

let batchLength = 0;

/** Probes the positions `[next, end)` until the slice is full, and returns where it stopped. */
export function probeAll(next: i32, end: i32): i32 {
  lookBothWays(topK > 0);
  return probeInBatches(next, end, false);
}

/** The same for `chosen`. Each row starts with its probe. */
export function probeChosen(next: i32, end: i32): i32 {
  lookBothWays(true);
  return probeInBatches(next, end, true);
}

function probeInBatches(next: i32, end: i32, fromChosen: bool): i32 {
  while (next < end && !sliceIsFull()) {
    if (batchLength === 0) startBatch(next, min(end, next + batchLimit), fromChosen);
    if (!sweepBatch()) break;
    for (let index = 0; topK > 0 && index < batchLength; index++) {
      takeTurn(index);
      flushList(nodeAt[batch[index]]);
    }
    forgetTaken();
    next += batchLength;
    batchLength = 0;
  }
  return next;
}

function startBatch(next: i32, end: i32, fromChosen: bool): void {
  for (; next < end && !sliceIsFull(); next++) {
    const index = batchLength++;
    batch[index] = fromChosen ? chosen[next] : next;
    takeTurn(index);
    probePostings(index);
    sweptTo[index] = firstPartner();
  }
}

/** Returns whether every sweep has ended. */
function sweepBatch(): bool {
  for (let behind = furthestBehind(); behind < nodeCount; behind = furthestBehind()) {
    const stop = min(behind - (behind % blockLength) + blockLength, nodeCount);
    for (let index = 0; index < batchLength; index++) {
      if (sweptTo[index] >= stop) continue;
      if (sliceIsFull()) return false;
      takeTurn(index);
      sweptTo[index] = sweep(index, sweptTo[index], stop);
    }
  }
  return true;
}

function furthestBehind(): i32 {
  let least = nodeCount;
  for (let index = 0; index < batchLength; index++) least = min(least, sweptTo[index]);
  return least;
}
