/** A process's memory against its two limits: the container's or the machine's on all of it, and V8's on the heap. */
import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import type { Logger } from 'pino';
import { collectGarbage } from '../kafka/runner/garbage.js';

const NEAR = 0.8;
const LOOK_MILLISECONDS = 500;
/** Before it collects garbage again to make sure, and before it warns again. */
const PAUSE_MILLISECONDS = { afterCollecting: 5000, afterWarning: 60_000 };

export type MemoryKind = 'process' | 'heap';

export interface MemoryUse {
  readonly usedBytes: number;
  readonly limitBytes: number;
}

const ADVICE: Record<MemoryKind, string> = {
  process: "raise the container's memory limit",
  heap: 'raise --max-old-space-size in NODE_OPTIONS',
};

let processLimit: number | undefined;

export function memoryUse(kind: MemoryKind): MemoryUse {
  if (kind === 'process') {
    processLimit ??= Math.min(process.constrainedMemory() || Infinity, totalmem());
    return { usedBytes: process.memoryUsage.rss(), limitBytes: processLimit };
  }
  const { used_heap_size: usedBytes, heap_size_limit: withYoung } = getHeapStatistics();
  // V8's figure includes the young generation, which nothing that lasts can use.
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return { usedBytes, limitBytes: Number(megabytes ?? 0) * 2 ** 20 || withYoung };
}

/** Until the signal, says when a limit is near and what to change. `more` is another way out. */
export function warnOfMemory(log: Logger, signal: AbortSignal, more = ''): void {
  const isNear = (kind: MemoryKind) => {
    const { usedBytes, limitBytes } = memoryUse(kind);
    return usedBytes > NEAR * limitBytes;
  };
  const kinds = Object.keys(ADVICE) as MemoryKind[];
  let quietUntil = 0;
  const timer = setInterval(() => {
    if (performance.now() < quietUntil || !kinds.some(isNear)) return;
    collectGarbage();
    const near = kinds.filter(isNear);
    for (const kind of near)
      log.warn({ kind, ...memoryUse(kind) }, `memory is near its limit: ${ADVICE[kind]}${more}`);
    quietUntil = performance.now() + PAUSE_MILLISECONDS[near.length > 0 ? 'afterWarning' : 'afterCollecting'];
  }, LOOK_MILLISECONDS).unref();
  signal.addEventListener('abort', () => clearInterval(timer));
}
