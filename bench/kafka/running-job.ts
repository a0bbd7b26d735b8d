/** A job of either build, driven through its command, with what its workers use. It needs Linux's /proc. */

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { deleteTopics } from '../../connectors/kafka/client/admin.js';
import { openJob, possibleTopics, type Job } from '../../connectors/kafka/job/job.js';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import { statusOf } from '../../connectors/kafka/runner/deployment/status.js';
import { hashText } from '../../pipeline/similarity/ids/hash.js';
import { Skipped, type Context } from '../support/context.js';
import { run, type Usage } from '../support/process.js';
import { lsfJoin } from '../support/product.js';
import { commandOf } from '../support/release.js';

export const SESSION_SECONDS = 6;
/** /proc counts in hundredths of a second. */
const TICKS = 100;
let jobs = 0;

export class Worker {
  readonly exited: Promise<unknown>;

  constructor(readonly child: ChildProcess) {
    this.exited = once(child, 'exit');
  }

  get cpuSeconds(): number {
    const fields = this.read('stat').split(') ')[1].split(' ');
    return (Number(fields[11]) + Number(fields[12])) / TICKS;
  }

  /** Resident: now, or at the most so far. */
  bytes(figure: 'VmRSS' | 'VmHWM'): number {
    return 1024 * Number(new RegExp(`${figure}:\\s*(\\d+)`).exec(this.read('status'))?.[1]);
  }

  private read(file: string): string {
    return readFileSync(`/proc/${this.child.pid ?? 0}/${file}`, 'utf8');
  }
}

export class RunningJob {
  workers: Worker[] = [];
  private readonly failed = new AbortController();

  private constructor(
    private readonly build: string,
    private readonly flags: readonly string[],
    readonly job: Job,
  ) {}

  /** Makes the job, and deletes it again after the work. */
  static async with<Result>(
    build: string,
    brokers: readonly string[],
    options: string,
    work: (running: RunningJob) => Promise<Result>,
  ): Promise<Result> {
    if (!existsSync('/proc/self/stat')) throw new Skipped("it reads the workers' use from Linux's /proc");
    const name = `bench-${process.pid}-${++jobs}`;
    const flags = ['--brokers', brokers.join(), '--job', name, '--quiet'];
    await run({
      command: [process.execPath, commandOf(build), 'kafka', 'init', ...options.split(' '), ...flags],
    });
    const running = new RunningJob(build, flags, await openJob({ brokers: [...brokers], job: name }));
    const stop = () => running.workers.forEach(({ child }) => child.kill('SIGKILL'));
    process.once('exit', stop);
    try {
      const died = once(running.failed.signal, 'abort').then(() =>
        Promise.reject(new Error('a worker stopped')),
      );
      return await Promise.race([work(running), died]);
    } finally {
      process.off('exit', stop);
      await running.killWorkers();
      await deleteTopics(running.job.connection, possibleTopics(running.job.names));
      running.job.connection.close();
    }
  }

  get cpuSeconds(): number {
    return this.workers.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0);
  }

  command(...args: readonly string[]): Promise<Usage> {
    return run({ command: [process.execPath, commandOf(this.build), 'kafka', ...args, ...this.flags] });
  }

  startWorker(...args: readonly string[]): Worker {
    const line = [
      commandOf(this.build),
      'kafka',
      'run',
      '--session-timeout',
      String(SESSION_SECONDS),
      ...args,
      ...this.flags,
    ];
    const worker = new Worker(spawn(process.execPath, line, { stdio: ['ignore', 2, 2] }));
    worker.child.once('exit', (code) => code !== null && this.failed.abort());
    this.workers.push(worker);
    return worker;
  }

  /** Resolves once every step has this many workers, and they have had time to take their tasks. */
  async untilJoined(wanted: (step: string) => number = () => this.workers.length): Promise<void> {
    while ((await statusOf(this.job)).some(({ stage, workers }) => workers !== wanted(stage)))
      await setTimeout(200);
    await setTimeout(1500);
  }

  async killWorkers(): Promise<void> {
    for (const { child } of this.workers) child.kill('SIGKILL');
    await Promise.all(this.workers.splice(0).map(({ exited }) => exited));
  }

  /** Returns the seconds until the result shows it. */
  async load(graph: string): Promise<number> {
    const began = performance.now();
    await this.command('load', graph);
    await drain(this.job, () => {});
    return (performance.now() - began) / 1000;
  }

  /** Throws unless the job's rows are those of `join` with these flags. Returns how many there are. */
  async checkAgainstJoin(graph: string, flags: string, { folder }: Context): Promise<number> {
    const [expected, found] = ['expected.csv', 'found.csv'].map((name) => join(folder, name));
    await run({ command: lsfJoin('join', graph, ...flags.split(' '), '--quiet', '-o', expected) });
    await this.command('export', '-o', found);
    const [wanted, got] = [await digestOfRows(expected), await digestOfRows(found)];
    if (wanted.sum !== got.sum)
      throw new Error(`the job's ${got.rows} rows are not the ${wanted.rows} of join`);
    return got.rows;
  }
}

/** It does not depend on their order. */
async function digestOfRows(path: string): Promise<{ rows: number; sum: number }> {
  let [rows, sum] = [-1, 0];
  for await (const line of createInterface({ input: createReadStream(path) }))
    [rows, sum] = [rows + 1, (sum + hashText(line, 0)) % 2 ** 52];
  return { rows, sum };
}
