// Sets of like size have like k-th bests, and a sweep that starts near its own skips most hits. So one batch
// gives the next a guess. It never outlives a grain of the loop, so that the work does not depend on the threads.
import { batch, query } from '../../../../wasm/layouts';
import { ENTRY_CELLS, keyAt } from '../../../top-k-list';
import { List } from '../common/ranking';

/** The guess is the second lowest k-th best of this many lists. */
const PILOT = 24;

export function nextBatchLength(): i32 {
  return query.topK > 0 && !batch.hasGuessed ? min(PILOT, batch.limit) : batch.limit;
}

export function guessKthBest(): void {
  let lowest = Infinity;
  let second = Infinity;
  for (let index = max(batch.length - PILOT, 0); query.topK > 0 && index < batch.length; index++) {
    const list = changetype<List>(batch.lists.from(ENTRY_CELLS * query.topK * index));
    const key = batch.listLengths[index] === query.topK ? keyAt(list, query.topK - 1) : 0;
    second = min(second, max(lowest, key));
    lowest = min(lowest, key);
  }
  batch.guess = second === Infinity ? 0 : second;
  batch.hasGuessed = true;
}

export function forgetGuess(): void {
  batch.guess = 0;
  batch.hasGuessed = false;
}
