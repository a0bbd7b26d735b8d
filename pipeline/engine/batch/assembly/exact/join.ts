// The exact join. A probe that meets much of the graph is done at once, densely. The others of a batch go through
// the postings of their rare dimensions; then they all sweep the bitmaps of their hot ones, a block at a time.
// A full slice pauses the batch where it is.
import { batch, graph, inverted, output, probe, query } from '../../../../wasm/layouts';
import { sliceIsFull } from '../common/rows';
import { chooseMethod, Method } from './costs';
import { probeDensely } from './dense';
import { probeFlatly } from './flat';
import { forgetGuess, guessKthBest, nextBatchLength } from './guess';
import { sweep, sweepFrom } from './hot';
import { firstPartner, selectProbe, settleOffers } from './probe';
import { forgetTaken, markTaken, probePostings } from './rare';
import { writeList } from './twins';

/** Probes the positions `[next, end)` until the slice is full, and returns where it stopped. Each pair comes once. */
export function probeAll(next: i32, end: i32): i32 {
  batch.bothWays = false;
  return probeInBatches(next, end);
}

/** The same for `chosen`, which get all their neighbours. Each row starts with its probe. */
export function probeChosen(next: i32, end: i32): i32 {
  batch.bothWays = true;
  return probeInBatches(next, end);
}

function probeInBatches(next: i32, end: i32): i32 {
  while (next < end && !sliceIsFull()) {
    if (batch.length === 0) startBatch(next, min(end, next + nextBatchLength()));
    if (!sweepBatch()) break;
    if (retryHighGuesses()) continue;
    if (batch.written === 0 && batch.twin === 0) guessKthBest();
    if (!writeLists()) break;
    forgetTaken();
    next += batch.length;
    batch.length = batch.written = 0;
  }
  if (next === end) forgetGuess();
  return next;
}

function startBatch(next: i32, end: i32): void {
  for (; next < end && !sliceIsFull(); next++) {
    const index = batch.length++;
    batch.positions[index] = batch.bothWays ? batch.chosen[next] : next;
    startProbe(index, batch.guess);
  }
}

/** A sweep starts from the guess in place of the threshold. */
function startProbe(index: i32, guess: f64): void {
  batch.leastKeys[index] = query.leastKey;
  selectProbe(index);
  const method = chooseMethod(guess);
  const sweeps = method === Method.sparse && probe.hotCount > 0;
  if (sweeps) probe.kthKey = batch.leastKeys[index] = max(guess, query.leastKey);
  const firstRow = output.rowCount;
  if (method === Method.sparse) probePostings();
  else if (method === Method.flat) probeFlatly();
  else probeDensely(method === Method.denseByBitmaps);
  batch.sweptTo[index] = sweeps ? sweepFrom(firstPartner()) : graph.nodeCount;
  if (batch.sweptTo[index] < graph.nodeCount) markTaken(firstRow);
}

/** Starts again with each probe whose guess has left its list short. Returns whether there was one. */
function retryHighGuesses(): bool {
  let retries = false;
  for (let index = 0; index < batch.length; index++) {
    if (batch.leastKeys[index] === query.leastKey) continue;
    batch.leastKeys[index] = query.leastKey;
    if (batch.listLengths[index] === query.topK) continue;
    batch.listLengths[index] = 0;
    startProbe(index, 0);
    retries = true;
  }
  return retries;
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
      settleOffers();
    }
  }
  return true;
}

function furthestBehind(): i32 {
  let least = graph.nodeCount;
  for (let index = 0; index < batch.length; index++) least = min(least, batch.sweptTo[index]);
  return least;
}

/** Returns whether every list is written, and empty again. */
function writeLists(): bool {
  for (; query.topK > 0 && batch.written < batch.length; batch.written++) {
    selectProbe(batch.written);
    do {
      if (sliceIsFull()) return false;
      const position = batch.twin > 0 ? batch.twin : probe.position;
      writeList(position);
      batch.twin = batch.nextTwin.addressOf(0) === 0 ? 0 : batch.nextTwin[position];
    } while (batch.twin > 0);
    batch.listLengths[batch.written] = 0;
  }
  return true;
}
