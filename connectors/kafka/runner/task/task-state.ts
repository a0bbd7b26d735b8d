/** Roughly, how much of a restore is spent before the stages rebuild what follows from their state. */
const READING_SHARE = 0.1;

/** A task's stages with their changelogs and totals: all that is dropped when a commit is in doubt. */
import type { Batch } from '../../../../pipeline/dataflow/batch.js';
import type { Step } from '../../../../pipeline/dataflow/pipeline.js';
import type { Counts, Monitor } from '../../../../pipeline/dataflow/stage.js';
import { StepTask, type OutputBatch } from '../../../../pipeline/dataflow/step-task.js';
import type { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import { memoryUse } from '../../../telemetry/memory.js';
import type { Connection } from '../../client/connection.js';
import type { Transactions } from '../../client/transactions.js';
import type { Deployment } from '../deployment/deployment.js';
import { post } from '../messages/codecs.js';
import { deadLetterRecord, type DeadLetter } from '../messages/dead-letters.js';
import type { Intake } from '../messages/inbox.js';
import type { Outbox } from '../messages/outbox.js';
import { Changelog } from './changelog.js';
import type { Checkpoint } from './checkpoint.js';

export class TaskState {
  /** What the last batch counted. */
  counts: Counts = {};
  /** Told of a stage's long phases. */
  onProgress: Monitor['progress'] = () => {};
  restarts = 0;
  private readonly setAside: DeadLetter[] = [];
  private readonly stages: StepTask;
  private readonly changelogs = new Map<string, Changelog>();

  constructor(
    private readonly job: Deployment,
    private readonly step: Step,
    partition: number,
    readonly totals: Counts,
  ) {
    this.stages = new StepTask(step, {
      partition,
      partitions: job.layout.partitions,
      count: (name, amount) => this.count(name, amount),
      progress: (phase, done) => this.onProgress(phase, done),
      setAside: ({ reason, key, offset, ...source }) =>
        this.setAside.push({ source, reason, record: { key: Buffer.from(key), value: null, offset } }),
      logOf: (store, codec) => {
        const changelog = new Changelog({ topic: job.names.changelog(store), partition }, codec);
        this.changelogs.set(store, changelog);
        return (key, value) => changelog.save(key, value);
      },
    });
  }

  get nextTimer(): number {
    return this.stages.nextTimer;
  }

  get keys(): number {
    return this.stages.size;
  }

  get bytes(): number {
    return this.stages.bytes;
  }

  /** `onProgress` gets the share that is done. */
  async restore(
    connection: Connection,
    timeSlice: TimeSlice,
    onProgress: (done: number) => void,
  ): Promise<void> {
    let rebuilt = 0;
    this.onProgress = (_, done) => (rebuilt = done);
    for (const [store, changelog] of this.changelogs) {
      const latest = await changelog.read(connection, (done) => onProgress(READING_SHARE * done));
      const slices = this.stages.stores.get(store)?.restore(changelog.states(latest)) ?? [];
      await timeSlice.finish(slices, () => onProgress(READING_SHARE + (1 - READING_SHARE) * rebuilt));
    }
  }

  /** A changelog that was cut short, or read from a deposed leader, would leave the result wrong without a word. */
  checkAgainst({ keys, items = this.stages.items, reached }: Checkpoint): void {
    if (reached === undefined) return;
    for (const [store, changelog] of this.changelogs) {
      if (changelog.end < reached[store])
        throw changelog.lost(`ends at offset ${changelog.end}, and the job had reached ${reached[store]}`);
      if (this.keys !== keys) throw changelog.lost(`holds ${this.keys} keys, and the job had ${keys}`);
      if (this.stages.items !== items)
        throw changelog.lost(`holds ${this.stages.items} items, and the job had ${items}`);
    }
  }

  checkpoint(
    transactions: Transactions,
  ): Pick<Checkpoint, 'keys' | 'items' | 'totals' | 'reached' | 'vitals'> {
    const reached: Record<string, number> = {};
    for (const [store, { target, end }] of this.changelogs)
      reached[store] = Math.max(end, (transactions.lastBatchIn(target) ?? -1) + 1);
    const vitals = { stateBytes: this.bytes, memory: memoryUse('process'), restarts: this.restarts };
    return { keys: this.keys, items: this.stages.items, totals: this.totals, reached, vitals };
  }

  /** Puts a batch's output and changed state into the outbox, yielding after each slice of work. */
  *process({ entries, deadLetters }: Intake, outbox: Outbox): Iterable<void> {
    this.counts = {};
    this.count('entries', entries.length + deadLetters.length);
    yield* this.post(this.stages.process(entries), outbox);
    yield* this.post(this.stages.fireTimers(Date.now()), outbox);
    const letters = [...deadLetters, ...this.setAside.splice(0)];
    if (this.job.readsInput(this.step) || letters.length > 0) this.count('deadLetters', letters.length);
    for (const letter of letters) {
      outbox.addRecords({ topic: this.job.names.deadLetters, partition: 0 }, [deadLetterRecord(letter)], {
        traced: true,
      });
      yield;
    }
    for (const changelog of this.changelogs.values())
      for (const records of changelog.flush()) {
        outbox.addRecords(changelog.target, records);
        yield;
      }
  }

  private *post(slices: Iterable<OutputBatch<Batch>[]>, outbox: Outbox): Iterable<void> {
    for (const outputs of slices) {
      yield;
      for (const output of outputs) {
        post(this.job, output, outbox);
        yield;
      }
    }
  }

  private count(name: string, amount: number): void {
    this.counts[name] = (this.counts[name] ?? 0) + amount;
    this.totals[name] = (this.totals[name] ?? 0) + amount;
  }
}
