/** A worker's state is in large arrays outside a small heap, and V8 times its collections by the heap. */

import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const SLACK_BYTES = 2 ** 26;
const LEAST_GROWTH_PERCENT = 50;
const LOOK_MILLISECONDS = 5000;

let collect: (() => void) | undefined;

export function collectGarbage(): void {
  if (collect === undefined) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

/** Left alone, V8 collects the whole heap after every few fetches. This is for a process that is only a worker. */
export function spaceCollections(): void {
  const adjust = () => {
    const percent = Math.ceil((100 * SLACK_BYTES) / getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${Math.max(percent, LEAST_GROWTH_PERCENT)}`);
  };
  adjust();
  setInterval(adjust, LOOK_MILLISECONDS).unref();
}
