/**
 * Runs the kernel's loops on this thread and on workers, all over one workspace.
 * This thread takes its share too, so a loop never waits for a worker to start.
 */
import { receiveMessageOnPort } from 'node:worker_threads';
import { kernelModule, optimizedParts } from '../../../wasm/module.js';
import type { Workspace } from '../../../wasm/workspace.js';
import type { PrestartedWorkers, WorkerThread } from './prestarted-workers.js';
import { type Loop, type Slice, workOnQueue } from './work-queue.js';

export interface LoopRequest {
  readonly module: WebAssembly.Module;
  readonly parts: readonly WebAssembly.Module[];
  readonly memory: WebAssembly.Memory;
  /** Where the worker's structs start. */
  readonly structsAt: number;
  readonly loop: Loop;
  readonly cursor: Int32Array;
  /** Slices sent and not yet taken, over all workers. */
  readonly backlog: Int32Array;
  /** A worker waits while the backlog is this long: the back-pressure. */
  readonly backlogLimit: number;
}

/** For each worker, and enough more that one worker goes on through a garbage collection of this thread. */
const SLICES_AHEAD = { each: 8, more: 24 };
const WAIT_MILLISECONDS = 20;
const NOTHING: Slice = { itemsDone: 0, comparisons: 0, count: 0, cells: new Int32Array(0) };

const sharedCounter = () => new Int32Array(new SharedArrayBuffer(4));

export class ThreadPool {
  private readonly backlog = sharedCounter();
  private readonly workers: WorkerThread[];

  constructor(
    readonly workspace: Workspace,
    prestarted: PrestartedWorkers,
  ) {
    this.workers = prestarted.take(workspace.threads - 1);
  }

  /** Yields what the threads produce, in no fixed order. It must be run to its end, or the pool dismissed. */
  *run(loop: Loop): Iterable<Slice> {
    const { exports, memory, structs } = this.workspace;
    const cursor = sharedCounter();
    const { backlog, workers } = this;
    const shared = {
      module: kernelModule(),
      parts: optimizedParts(),
      memory,
      loop,
      cursor,
      backlog,
      backlogLimit: SLICES_AHEAD.each * workers.length + SLICES_AHEAD.more,
    };
    for (const [index, { port }] of workers.entries()) {
      port.postMessage({ ...shared, structsAt: structs[index + 1].start } satisfies LoopRequest);
    }
    const own = workOnQueue(exports, structs[0], loop, cursor)[Symbol.iterator]();
    for (let itemsLeft = loop.items; itemsLeft > 0;) {
      const slice = this.receive() ?? (own.next().value as Slice | undefined) ?? this.wait();
      itemsLeft -= slice.itemsDone;
      yield slice;
    }
  }

  /** Runs a loop that has no rows, and pauses now and then. */
  *runWithoutRows(loop: Loop): Iterable<undefined> {
    for (const slices = this.run(loop)[Symbol.iterator](); slices.next().done !== true;) yield;
  }

  /** The same without a pause. */
  finish(loop: Loop): void {
    Array.from(this.run(loop));
  }

  dismiss(): void {
    for (const worker of this.workers.splice(0)) worker.stop();
  }

  private receive(): Slice | undefined {
    for (const { failure } of this.workers) if (failure !== undefined) throw failure;
    if (Atomics.load(this.backlog, 0) <= 0) return undefined;
    for (const { port } of this.workers) {
      const message = receiveMessageOnPort(port)?.message as Slice | Error | undefined;
      if (message === undefined) continue;
      if (message instanceof Error) throw message;
      Atomics.sub(this.backlog, 0, 1);
      Atomics.notify(this.backlog, 0);
      return message;
    }
    return undefined;
  }

  private wait(): Slice {
    Atomics.wait(this.backlog, 0, 0, WAIT_MILLISECONDS);
    return NOTHING;
  }
}
