/**
 * A restore or a backlog needs several times the memory that it leaves behind. A worker's tasks share one thread,
 * so they lose nothing by doing such work in turn, each in the memory that the one before has given back.
 */

import { collectGarbage } from '../garbage.js';
import { untilAny } from './until-any.js';

const SIGN_OF_LIFE_MILLISECONDS = 1000;
/** Less than this is left to the collector's own timing. */
const GARBAGE_BYTES = 2 ** 24;

let last: Promise<void> = Promise.resolve();

/** `whileWaiting` is called every second, and may throw to give up. */
export async function inTurn<Result>(work: () => Promise<Result>, whileWaiting: () => void): Promise<Result> {
  const earlier = { done: last, isDone: false };
  let finish = () => {};
  const finished = new Promise<void>((resolve) => (finish = resolve));
  last = earlier.done.then(() => ((earlier.isDone = true), finished));
  let before = Infinity;
  try {
    while (!earlier.isDone) {
      await untilAny([earlier.done], Date.now() + SIGN_OF_LIFE_MILLISECONDS);
      whileWaiting();
    }
    before = process.memoryUsage.rss();
    return await work();
  } finally {
    if (process.memoryUsage.rss() - before > GARBAGE_BYTES) collectGarbage();
    finish();
  }
}
