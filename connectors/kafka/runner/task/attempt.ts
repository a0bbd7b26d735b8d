/**
 * One attempt at a task, from its restore to the first failure. Each batch's outputs, changelog
 * records and input offsets go in one transaction. Memory runs ahead of that commit, so it never outlives a failure.
 */
import { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import type { Connection } from '../../client/connection.js';
import { KafkaFailure } from '../../client/failure.js';
import { deleteRecordsBelow, offsetAt } from '../../client/offsets.js';
import type { Headers, Shipment, TopicPartition } from '../../client/records.js';
import type { Transactions } from '../../client/transactions.js';
import { positionRecord, positionsOf } from '../deployment/positions.js';
import type { Inbox, Intake } from '../messages/inbox.js';
import { Outbox } from '../messages/outbox.js';
import type { BatchReport, TaskId } from '../observer.js';
import { gatherBacklog, hasBacklog, linger } from './backlog.js';
import { BatchLimit } from './batch-limit.js';
import { writeCheckpoint, type Position } from './checkpoint.js';
import { inTurn } from './heavy-work.js';
import type { TaskSetup } from './task-setup.js';
import type { TaskState } from './task-state.js';
import { untilAny } from './until-any.js';

/** Kafka's default retention. Users may read or replay their own input for as long as on any other topic. */
const INPUT_KEPT_MILLISECONDS = 7 * 24 * 3_600_000;

export class TaskAttempt {
  hasCommitted = false;
  private readonly id: TaskId;
  private readonly group: string;
  private readonly limit: BatchLimit;
  private committed: readonly Position[];
  /** How long the last transaction took. */
  private lastMilliseconds = 0;
  private trimmed = { at: performance.now(), offsets: [] as number[] };

  constructor(
    private readonly setup: TaskSetup,
    private readonly connection: Connection,
    private readonly transactions: Transactions,
    readonly state: TaskState,
    private readonly inboxes: readonly Inbox[],
  ) {
    const { job, step, partition } = setup;
    this.id = { step: step.name, partition };
    this.group = job.names.group(step.name);
    this.limit = new BatchLimit(step.inputs[0].intake, setup.failures);
    this.committed = inboxes.map(({ position }) => position);
  }

  /** Ends only by throwing: on a failure, or at the signal, which aborts a transaction that is still at work. */
  async run(): Promise<never> {
    const { signal } = this.setup;
    const stopFetching = () => this.inboxes.forEach(({ connection }) => connection.close());
    signal.addEventListener('abort', stopFetching);
    try {
      await this.turn();
      this.setup.observer.troubled?.(this.id, undefined);
      for (;;) await this.turn();
    } finally {
      signal.removeEventListener('abort', stopFetching);
      if (signal.aborted) await this.transactions.abort();
    }
  }

  /** Commits where it begins, so that a loss shows even before its first batch, and Kafka's tools see its lag. */
  recordStart(): Promise<void> {
    return this.commit(this.committed);
  }

  private get lag(): number {
    return this.inboxes.reduce((sum, { lag }) => sum + lag, 0);
  }

  private async turn(): Promise<void> {
    const { step, observer, signal } = this.setup;
    signal.throwIfAborted();
    observer.alive(this.id, 'running', {
      restored: 1,
      keys: this.state.keys,
      stateBytes: this.state.bytes,
      lag: this.lag,
    });
    const fetches = this.inboxes.filter(({ isEmpty }) => isEmpty).map((inbox) => inbox.fill());
    // An input with a backlog does not wait for one that is idle.
    await untilAny(fetches, fetches.length < this.inboxes.length ? 0 : this.state.nextTimer);
    const [main] = this.inboxes;
    const gathers = step.inputs[0].intake === 'backlog';
    if (gathers && !hasBacklog(main, this.state.keys)) await linger(main, this.lastMilliseconds);
    if (!gathers || !hasBacklog(main, this.state.keys)) await this.work();
    else {
      const setup = this.hasCommitted ? { ...this.setup, failures: 0 } : this.setup;
      await inTurn(
        () => gatherBacklog(main, this.state.keys, setup).then(() => this.work()),
        () => {
          signal.throwIfAborted();
          observer.alive(this.id, 'running');
        },
      );
    }
    await this.trim();
  }

  /** Takes what the inboxes have, and commits it. */
  private async work(): Promise<void> {
    const { job, step, observer } = this.setup;
    const intake: Intake = { entries: [], records: [], deadLetters: [] };
    for (const inbox of this.inboxes) inbox.take(this.limit.entries, intake);
    const positions = this.inboxes.map(({ position }) => position);
    if (intake.records.length > 0 || this.state.nextTimer <= Date.now()) {
      const inputs = this.inboxes.map(({ source }) => source);
      const [first, last] = [job.readsInput(step), step === job.steps.at(-1)];
      const start = { task: this.id, group: this.group, inputs, records: intake.records, first, last };
      await observer.batch(start, (...trace) => this.transact(intake, positions, ...trace));
    } else if (positions.some(({ record }, index) => record > this.committed[index].record)) {
      // Only markers or aborted records, but `kafka wait` must see them passed.
      await this.commit(positions);
    }
  }

  private async transact(
    intake: Intake,
    positions: Position[],
    headers?: Headers,
    logFields?: object,
  ): Promise<BatchReport> {
    const { observer, signal, log } = this.setup;
    const began = performance.now();
    const timeSlice = new TimeSlice(signal);
    const outbox = new Outbox(headers);
    const throttled = this.transactions.throttledMilliseconds;
    const slices = this.state.process(intake, outbox)[Symbol.iterator]();
    while (!slices.next().done) {
      if (!outbox.isFull && !timeSlice.isOver) continue;
      await timeSlice.wait(outbox.isFull ? this.transactions.send(outbox.take()) : undefined);
      observer.alive(this.id, 'running');
    }
    const rest = outbox.takeAll();
    const worked = timeSlice.milliseconds;
    await this.commit(positions, rest);
    this.hasCommitted = true;
    this.lastMilliseconds = performance.now() - began;
    this.limit.learn(
      intake.entries.length,
      worked,
      outbox.bytes,
      this.transactions.throttledMilliseconds - throttled,
    );

    const { counts, keys } = this.state;
    const report = { counts, keys, bytes: outbox.bytes, lag: this.lag };
    log.debug({ ...logFields, ...report }, 'committed');
    if (counts.deadLetters)
      log.warn({ ...logFields, records: counts.deadLetters }, 'sent unreadable records to the dead letters');
    return report;
  }

  /** The position travels with the last of the output. */
  private async commit(positions: readonly Position[], rest: readonly Shipment[] = []): Promise<void> {
    const { job } = this.setup;
    const checkpoints = () => {
      const state = { ...this.state.checkpoint(this.transactions), at: Date.now(), job: job.layout.id };
      return positions.map((position) => ({ ...position, ...state }));
    };
    await this.transactions.send([
      ...rest,
      { ...positionsOf(job), records: [positionRecord(this.id, checkpoints())] },
    ]);
    const offsets = checkpoints().map((checkpoint, index) =>
      writeCheckpoint(this.inboxes[index].source, checkpoint),
    );
    await this.transactions.commit(this.group, offsets);
    this.committed = positions;
  }

  /**
   * The job's queues have no retention, so that nothing expires unread. This is what keeps them short.
   * The user's own topic has other readers, and is left alone.
   */
  private async trim(): Promise<void> {
    const { job, step, trimSeconds, log } = this.setup;
    if (performance.now() - this.trimmed.at < trimSeconds * 1000) return;
    const before = this.trimmed.offsets;
    this.trimmed = { at: performance.now(), offsets: this.committed.map(({ offset }) => offset) };
    for (const [index, { source }] of this.inboxes.entries()) {
      const offset = this.trimmed.offsets[index];
      const { name } = step.inputs[index];
      const isInput = job.roleOf(name) === 'input';
      if (job.isForeign(name) || (offset === (before[index] ?? 0) && !isInput)) continue;
      await this.deleteBelow(source, offset, isInput).catch((error: unknown) => {
        if (!(error instanceof KafkaFailure)) throw error;
        log.warn({ topic: source.topic, reason: error.message }, 'could not delete input that is done');
      });
    }
  }

  private async deleteBelow(source: TopicPartition, committed: number, isInput: boolean): Promise<void> {
    const kept = new Date(Date.now() - INPUT_KEPT_MILLISECONDS);
    const recent = isInput ? await offsetAt(this.connection, source, kept) : -1;
    const offset = recent < 0 ? committed : Math.min(recent, committed);
    if (offset > 0) await deleteRecordsBelow(this.connection, source, offset);
  }
}
