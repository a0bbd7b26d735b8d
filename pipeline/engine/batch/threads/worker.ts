/** A worker thread of the pool. It serves one workspace all its life. */
import { workerData, type MessagePort } from 'node:worker_threads';
import { applyBindings, instantiate, type Exports } from '../../../wasm/module.js';
import type { LoopRequest } from './thread-pool.js';
import { workOnQueue, type Slice } from './work-queue.js';

const port = workerData as MessagePort;
let exports: Exports | undefined;

function send(message: Slice | Error, { backlog, backlogLimit }: LoopRequest): void {
  for (let waiting; (waiting = Atomics.load(backlog, 0)) >= backlogLimit;) Atomics.wait(backlog, 0, waiting);
  port.postMessage(message, message instanceof Error ? [] : [message.cells.buffer]);
  Atomics.add(backlog, 0, 1);
  Atomics.notify(backlog, 0);
}

port.on('message', (request: LoopRequest) => {
  const { module, memory, bindings, loop, cursor } = request;
  try {
    // Picks up whatever the other thread has grown the memory by.
    memory.grow(0);
    exports ??= instantiate(module, memory);
    applyBindings(exports, bindings);
    for (const slice of workOnQueue(exports, memory, loop, cursor)) send(slice, request);
  } catch (error) {
    send(new Error(`a worker thread failed: ${String(error)}`), request);
  }
});
