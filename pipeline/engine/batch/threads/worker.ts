/** A worker thread of the pool. It serves one workspace all its life. */
import { type MessagePort, workerData } from 'node:worker_threads';
import type { Exports, KernelLayouts } from '../../../wasm/module.js';
import { Structs } from '../../../wasm/structs.js';
import type { LoopRequest } from './thread-pool.js';
import { type Slice, workOnQueue } from './work-queue.js';

const port = workerData as MessagePort;
let structs: Structs<KernelLayouts> | undefined;
let exports: Exports | undefined;

function send(message: Slice | Error, { backlog, backlogLimit }: LoopRequest): void {
  for (let waiting; (waiting = Atomics.load(backlog, 0)) >= backlogLimit;) Atomics.wait(backlog, 0, waiting);
  port.postMessage(message, message instanceof Error ? [] : [message.cells.buffer]);
  Atomics.add(backlog, 0, 1);
  Atomics.notify(backlog, 0);
}

port.on('message', (request: LoopRequest) => {
  const { module, parts, memory, structsAt, loop, cursor } = request;
  try {
    // Picks up whatever the other thread has grown the memory by.
    (structs?.memory ?? memory).grow(0);
    structs ??= new Structs(module, memory, structsAt);
    exports ??= structs.instantiate({}, parts) as Exports;
    for (const slice of workOnQueue(exports, structs, loop, cursor)) send(slice, request);
  } catch (error) {
    send(new Error(`a worker thread failed: ${String(error)}`), request);
  }
});
