/** The WebAssembly module built from assembly/, and its interface as the host sees it. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export const PAGE_BYTES = 65536;

/** Works through the items `[next, end)` until the thread's slice of rows is full, and returns where it stopped. */
type Routine = (next: number, end: number) => number;

export interface Routines {
  probeAll: Routine;
  probeChosen: Routine;
  hashMembers: Routine;
  fillLanes: Routine;
  groupLanes: Routine;
  writeCards: Routine;
  joinBuckets: Routine;
  meetPartners: Routine;
}

interface Global {
  value: number;
}

export interface Exports extends Routines {
  countFrequencies(frequencies: number, isTarget: number): void;
  fillIndex(cursors: number, unshared: number, isTarget: number): void;
  startIteration(iteration: number): void;
  listRepetitions(hashes: number, size: number, out: number, room: number): number;
  toKeys(repetitions: number, count: number): void;
  raiseFloor(position: number, strength: number, node: number): void;
  readonly rows: Global;
  readonly rowCount: Global;
  readonly comparisons: Global;
}

/** Values for the module's exported globals, by name. An array is bound by its address. */
export type Bindings = Record<string, number>;

let compiled: WebAssembly.Module | undefined;

export function kernelModule(): WebAssembly.Module {
  return (compiled ??= compileModule('#kernel-module'));
}

/** `name` is one of the package's own imports. */
export function compileModule(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve(name)));
}

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Exports {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports;
}

export function applyBindings(exports: object, bindings: Bindings): void {
  const globals = exports as Partial<Record<string, Global>>;
  for (const [name, value] of Object.entries(bindings)) {
    const global = globals[name];
    if (global === undefined) throw new Error(`the module has no global named ${name}`);
    global.value = value;
  }
}
