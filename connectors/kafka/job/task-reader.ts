import type { Step } from '../../../pipeline/dataflow/pipeline.js';
import { StepTask } from '../../../pipeline/dataflow/step-task.js';
import { TimeSlice } from '../../../pipeline/dataflow/time-slice.js';
import { isFailure } from '../client/failure.js';
import { fetchFrom, readRange } from '../client/fetch.js';
import { offsetAt } from '../client/offsets.js';
import { Positions } from '../runner/deployment/positions.js';
import { readerOf } from '../runner/messages/codecs.js';
import { Inbox, type Intake } from '../runner/messages/inbox.js';
import { LatestValues } from '../runner/messages/latest-values.js';
import { Changelog } from '../runner/task/changelog.js';
import type { Checkpoint } from '../runner/task/checkpoint.js';
import type { Job } from './job.js';

/**
 * Reads a task's state from outside, while its worker runs: its changelogs exactly as far as one checkpoint, and the
 * entries that wait for it from there on. Rows are counted, so an entry must be neither missed nor taken twice.
 */
const TRIES = 5;
/** In bytes. A fetch's first batch comes whole, however few are asked for. */
const ONE_BATCH = 1;

export class TaskReader {
  readonly stages: StepTask;
  private readonly step: Step;
  private readonly logs: { store: string; changelog: Changelog; latest: LatestValues; offset: number }[] = [];
  private checkpoint: Checkpoint = { offset: 0, record: 0, entry: 0, keys: 0, totals: {} };

  private constructor(
    private readonly job: Job,
    name: string,
    private readonly partition: number,
  ) {
    [this.step] = job.steps.filter((step) => step.name === name);
    this.stages = new StepTask(this.step, {
      partition,
      partitions: job.layout.partitions,
      logOf: (store, codec) => {
        const changelog = new Changelog({ topic: job.names.changelog(store), partition }, codec);
        this.logs.push({ store, changelog, latest: new LatestValues(), offset: 0 });
        return () => {};
      },
    });
  }

  /**
   * Gives each task's reader, its stages restored, with the entries that wait for it. `between` runs once all their
   * checkpoints are fixed, and before any entries are read. It may run several times.
   */
  static async read(
    job: Job,
    step: string,
    partitions: readonly number[],
    between?: () => Promise<void>,
  ): Promise<{ reader: TaskReader; waiting: unknown[] }[]> {
    const readers = partitions.map((partition) => new TaskReader(job, step, partition));
    // This takes long. What compaction drops meanwhile has a later record, which the next pass reads.
    for (const reader of readers) await reader.catchUp();
    for (let tries = 1; ; tries++) {
      for (const reader of readers) await reader.catchUp();
      await between?.();
      try {
        const tasks = [];
        for (const reader of readers) tasks.push({ reader, waiting: await reader.waiting() });
        for (const reader of readers) await reader.restore();
        return tasks;
      } catch (error) {
        // The task has gone on, and deleted what it had done.
        if (!isFailure(error, 'OFFSET_OUT_OF_RANGE') || tries === TRIES) throw error;
      }
    }
  }

  statesOf(store: string): Iterable<[key: string, state: unknown]> {
    const log = this.logs.find((each) => each.store === store);
    return log?.changelog.states(log.latest) ?? [];
  }

  private async catchUp(): Promise<void> {
    const { job, step, partition, logs } = this;
    const { connection } = job;
    const before: number[] = [];
    for (const { changelog } of logs) before.push(await offsetAt(connection, changelog.target, 'stable'));
    [[this.checkpoint]] = await new Positions(job, connection).of(step, [partition]);
    const { reached } = this.checkpoint;
    for (const [at, log] of logs.entries()) {
      const { target } = log.changelog;
      // A migration's checkpoint names no offsets: it stands for all that the migration logged.
      const end =
        reached && !(log.store in reached)
          ? before[at]
          : await this.endOfCommit(log.changelog, reached?.[log.store] ?? 0);
      const start = Math.max(log.offset, await offsetAt(connection, target, 'start'));
      for await (const { records } of readRange(connection, target, start, end))
        log.latest.apply(records.filter(({ offset }) => offset < end));
      log.offset = Math.max(start, end);
    }
  }

  /** A checkpoint names an offset just inside its last batch. That shows a moment after the checkpoint, at the latest. */
  private async endOfCommit(changelog: Changelog, reached: number): Promise<number> {
    const { connection } = this.job;
    if (reached > (await offsetAt(connection, changelog.target, 'end')))
      throw changelog.lost(`ends before offset ${reached}`);
    let end = Math.max(reached - 1, await offsetAt(connection, changelog.target, 'start'));
    while (end < reached) end = (await fetchFrom(connection, changelog.target, end, 1, ONE_BATCH)).next;
    return end;
  }

  private async waiting(): Promise<unknown[]> {
    const { job, step, partition, checkpoint } = this;
    const [source] = job.inputsOfTask(step, partition);
    const inbox = new Inbox(job.connection, source, readerOf(step.inputs[0], 'queue'), checkpoint);
    const end = await offsetAt(job.connection, source, 'stable');
    for await (const fetched of readRange(job.connection, source, checkpoint.offset, end))
      await inbox.receive(fetched);
    const intake: Intake = { entries: [], records: [], deadLetters: [] };
    inbox.take(Infinity, intake);
    return intake.entries;
  }

  private async restore(): Promise<void> {
    const { stages, checkpoint } = this;
    for (const [store, state] of stages.stores)
      await new TimeSlice().finish(state.restore(this.statesOf(store)));
    if (stages.size !== checkpoint.keys)
      throw this.logs[0].changelog.lost(`holds ${stages.size} keys, and the job had ${checkpoint.keys}`);
  }
}
