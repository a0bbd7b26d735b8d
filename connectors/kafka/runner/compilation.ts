import { setFlagsFromString } from 'node:v8';

/** In bytes of bytecode that a function has run. V8's own is a ninth of this. */
const INTERRUPT_BUDGET = 600_000;

/**
 * A worker has hundreds of functions that are only lukewarm, and optimising them all takes a third of the processor time
 * of a load. This is for a process that is only a worker. The flag is that of Node 20: later ones have a cheaper compiler.
 */
export function optimizeOnlyHotCode(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
