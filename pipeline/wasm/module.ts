/** The WebAssembly module built from assembly/, and its interface as the host sees it. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as layouts from './layouts.js';

export const PAGE_BYTES = 65536;

/** Works through the items `[next, end)` until the thread's slice of rows is full, and returns where it stopped. */
type Routine = (next: number, end: number) => number;

export type RoutineName =
  | 'countParts'
  | 'touchBitmaps'
  | 'fillParts'
  | 'listHotPostings'
  | 'linkTwins'
  | 'findNorms'
  | 'invertWeighted'
  | 'countKeys'
  | 'fillKeys'
  | 'probeAll'
  | 'probeChosen'
  | 'probeWeighted'
  | 'hashMembers'
  | 'fillSegments'
  | 'groupSegments'
  | 'writeSummaries'
  | 'joinBuckets'
  | 'findCollisions';

export interface Exports extends Record<RoutineName, Routine> {
  findLargestSize(): number;
  orderBySize(next: number): void;
  sumFrequencies(frequencies: number, least: number, frequent: number): number;
  layOutPostings(frequencies: number, leastShared: number): number;
  chooseFirstTwins(): number;
  findFirstWithHot(firsts: number, last: number): void;
  findPartnerTerms(): void;
  layOutKeys(): number;
  roundReaches(reaches: number, count: number): void;
  countWeighted(): number;
  fillColumns(columns: number, bytes: number): void;
  startIteration(iteration: number): void;
  listRepetitions(hashes: number, size: number, out: number, room: number): number;
  toKeys(repetitions: number, count: number): void;
  readonly raiseKthBest: (position: number, key: number, node: number) => void;
}

export type KernelLayouts = typeof layouts;

let compiled: WebAssembly.Module | undefined;

export function kernelModule(): WebAssembly.Module {
  return (compiled ??= compileModule('#kernel-module'));
}

/** The newest V8 that is known to have these flags. */
const TIERING = { flags: ['wasm-lazy-compilation', 'wasm-dynamic-tiering'], lastVersion: 13 };
const canOptimize = parseInt(process.versions.v8) <= TIERING.lastVersion;

/** A module of its own with some of the kernel's routines, which then stand in for the kernel's. */
export type KernelPart = 'exact' | 'weighted';

const optimized = new Map<KernelPart, WebAssembly.Module>();

export function optimizeAhead(part: KernelPart): void {
  if (optimized.has(part) || !canOptimize) return;
  kernelModule();
  optimized.set(part, optimizedModule(`#kernel-part/${part}`));
}

/**
 * Has V8 optimise a module now, on a spare core. Left alone it waits for each function to get hot, which takes as long
 * as the join of a small graph. It reads the flags when it makes a module, so they are off only for that.
 */
export function optimizedModule(name: string): WebAssembly.Module {
  const { setFlagsFromString } = createRequire(import.meta.url)('node:v8') as typeof import('node:v8');
  const flags = canOptimize ? TIERING.flags : [];
  for (const flag of flags) setFlagsFromString(`--no-${flag}`);
  try {
    return compileModule(name);
  } finally {
    for (const flag of flags) setFlagsFromString(`--${flag}`);
  }
}

export function optimizedParts(): WebAssembly.Module[] {
  return [...optimized.values()];
}

/** What `ulimit -v` allows this process, in bytes, where Linux tells. */
export function addressSpaceLimit(): number {
  const limits = existsSync('/proc/self/limits') ? readFileSync('/proc/self/limits', 'latin1') : '';
  return Number(/^Max address space +(\d+)/m.exec(limits)?.[1] ?? Infinity);
}

/**
 * At most 4 GiB. Pages that nobody writes cost nothing. It must not grow: that would detach its buffer, after which
 * V8 checks every typed array of the process on every access.
 */
export function fixedMemory(bytes: number): WebAssembly.Memory {
  const pages = Math.min(Math.ceil(bytes / PAGE_BYTES), 2 ** 16);
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

/** `name` is one of the package's own imports. */
export function compileModule(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve(name)));
}
