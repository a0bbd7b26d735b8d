/** Worker threads. One takes as long to start as a small join does to run, so they start while the graph is read. */
import { createRequire } from 'node:module';
import { MessageChannel, Worker } from 'node:worker_threads';

export class WorkerThread {
  private readonly channel = new MessageChannel();
  private readonly thread: Worker;
  /** Read synchronously, which a worker's own port does not allow. */
  readonly port = this.channel.port1;
  failure: Error | undefined;

  constructor() {
    const path = createRequire(import.meta.url).resolve('#kernel-worker');
    const { port2 } = this.channel;
    this.thread = new Worker(path, { workerData: port2, transferList: [port2], execArgv: [] });
    this.thread.on('error', (error) => (this.failure = error));
    // A join that its caller abandons must not keep the process alive.
    this.thread.unref();
  }

  stop(): void {
    this.port.close();
    void this.thread.terminate();
  }
}

export class PrestartedWorkers {
  private readonly idle: WorkerThread[] = [];

  /** Starts one more, unless `most` are waiting already. */
  grow(most: number): void {
    if (this.idle.length < most) this.idle.push(new WorkerThread());
  }

  /** The caller stops those that it takes. The rest are not needed. */
  take(count: number): WorkerThread[] {
    const taken = Array.from({ length: count }, () => this.idle.shift() ?? new WorkerThread());
    this.dismiss();
    return taken;
  }

  dismiss(): void {
    for (const worker of this.idle.splice(0)) worker.stop();
  }
}
