import { constants } from 'node:os';

/** A container's first process never gets a signal that it has no handler for, so these stay from start to end. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT'] as const)
    process.on(name, () => {
      if (stop.signal.aborted) process.exit(128 + constants.signals[name]);
      stop.abort();
    });
  return stop.signal;
}
