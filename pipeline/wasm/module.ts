/** The WebAssembly module built from assembly/, and its interface as the host sees it. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as layouts from './layouts.js';

export const PAGE_BYTES = 65536;

/** Works through the items `[next, end)` until the thread's slice of rows is full, and returns where it stopped. */
type Routine = (next: number, end: number) => number;

export type RoutineName =
  | 'countParts'
  | 'fillParts'
  | 'listHotPostings'
  | 'probeAll'
  | 'probeChosen'
  | 'hashMembers'
  | 'fillSegments'
  | 'groupSegments'
  | 'writeSummaries'
  | 'joinBuckets'
  | 'findCollisions';

export interface Exports extends Record<RoutineName, Routine> {
  sumFrequencies(frequencies: number, least: number, frequent: number): number;
  layOutPostings(frequencies: number, leastShared: number): number;
  linkTwins(next: number, end: number, count: number, table: number, bits: number): number;
  startIteration(iteration: number): void;
  listRepetitions(hashes: number, size: number, out: number, room: number): number;
  toKeys(repetitions: number, count: number): void;
  raiseKthBest(position: number, key: number, node: number): void;
}

export type KernelLayouts = typeof layouts;

let compiled: WebAssembly.Module | undefined;

export function kernelModule(): WebAssembly.Module {
  return (compiled ??= compileModule('#kernel-module'));
}

/** `name` is one of the package's own imports. */
export function compileModule(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve(name)));
}
