/** One job under a steady stream of changes, with the workers that run it. */
import { openJob } from '../../connectors/kafka/job/job.js';
import { drain, sumOfEnds } from '../../connectors/kafka/runner/deployment/drain.js';
import { Churn } from './churn.js';
import { outputOf, PATIENCE_SECONDS, run, start, until, Worker } from './processes.js';
import { extendCopy } from './segments.js';

export const PARTITIONS = 3;
export const TASKS = 1 + 4 * PARTITIONS;
export const SESSION_SECONDS = 4;
const CHANGELOGS = ['ingest-state', 'join-state', 'emit-state'];
/** Each queue, and the step that reads it. */
export const QUEUES = {
  changes: 'route',
  edits: 'ingest',
  adjacency: 'filter',
  buckets: 'join',
  matches: 'emit',
};
const FEED = { changes: 10, milliseconds: 100 };
/** Tombstones go too, but not so soon that a broker that is away could miss one, and keep the key. */
const EAGER_COMPACTION = {
  'segment.ms': 2000,
  'min.cleanable.dirty.ratio': 0.01,
  'delete.retention.ms': 300_000,
};

export class Trial {
  workers = [];
  /** All that have run, for their logs. */
  everyWorker = [];
  /** For each queue, the batches of each partition. */
  copies = new Map(
    Object.keys(QUEUES).map((queue) => [queue, Array(queue === 'changes' ? 1 : PARTITIONS).fill([])]),
  );

  constructor({ cluster, witness, scenario, nodes, random }) {
    Object.assign(this, { cluster, witness, scenario });
    this.flags = ['--brokers', cluster.brokers.join(), '--job', scenario.name];
    this.churn = new Churn(random, { nodes, dimensions: nodes });
    this.output = scenario.query.topK ? 'neighbors' : 'pairs';
  }

  topic(name) {
    return `lsf-join.${this.scenario.name}.${name}`;
  }

  /** With the two whose leaders are the coordinators. */
  get topics() {
    const own = ['job', this.output, ...Object.keys(QUEUES), ...CHANGELOGS].map((name) => this.topic(name));
    return [...own, '__consumer_offsets', '__transaction_state'];
  }

  command(...args) {
    return run(['kafka', ...args, ...this.flags]);
  }

  async begin() {
    const layout = ['--partitions', PARTITIONS, '--replication-factor', 3];
    await this.command('init', ...this.scenario.options, ...layout);
    this.job = await openJob({ brokers: this.cluster.brokers, job: this.scenario.name });
    const workers = [this.addWorker(), this.addWorker()];
    for (const name of CHANGELOGS) await this.witness.configure(this.topic(name), EAGER_COMPACTION);
    await until('both workers have tasks', () => workers.every(({ tasks }) => tasks > 0));
  }

  /** Before a broker is struck, and at the end. */
  async copyQueuesOnceInSync() {
    await this.cluster.returning;
    await until('every replica is in sync', async () =>
      (await this.witness.describe(this.topics)).every(({ inSync }) => inSync.length === 3),
    );
    for (const [queue, copies] of this.copies)
      for (const [partition, copy] of copies.entries())
        copies[partition] = extendCopy(copy, this.cluster.nodes, this.topic(queue), partition);
  }

  addWorker() {
    const worker = new Worker([...this.flags, '--session-timeout', SESSION_SECONDS]);
    this.workers.push(worker);
    this.everyWorker.push(worker);
    return worker;
  }

  stopWorker(worker, signal) {
    this.workers.splice(this.workers.indexOf(worker), 1);
    return worker.stop(signal);
  }

  /** Runs `work` while changes flow. Afterwards Kafka holds them all. */
  async whileFeeding(work) {
    const arrived = () => sumOfEnds(this.job, this.job.partitionsOf('changes'));
    const before = await arrived();
    const loader = start(['kafka', 'load', '--changes', '-', ...this.flags]);
    const loaded = outputOf(loader);
    if (this.churn.sent === 0) loader.stdin.write(this.churn.lines(3 * this.churn.names.length));
    this.burst = () => loader.stdin.write(this.churn.lines(this.churn.names.length / 2));
    const timer = setInterval(() => loader.stdin.write(this.churn.lines(FEED.changes)), FEED.milliseconds);
    await until('changes flow', async () => (await arrived()) > before);
    await work();
    clearInterval(timer);
    loader.stdin.end();
    await loaded;
  }

  /** As `kafka wait`, without its start-up. It only times the recovery: verify.ts judges the result. */
  async caughtUp() {
    const deadline = performance.now() + PATIENCE_SECONDS * 1000;
    await drain(this.job, (step, lag) => {
      if (performance.now() > deadline) throw new Error(`${step} is stuck, ${lag} offsets behind`);
    });
  }

  async end() {
    this.job.connection.close();
    await Promise.all(this.workers.map((worker) => worker.stop('SIGTERM')));
    await this.command('delete', '--yes');
  }
}
