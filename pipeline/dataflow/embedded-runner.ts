/** The embedded runner: every task in this thread, every channel in memory, and no state but the tasks' own. */
import type { Batch } from './batch.js';
import type { Channel } from './channel.js';
import type { Pipeline } from './pipeline.js';
import type { ColumnarTask, Counters } from './stage.js';
import { partitioned, StepTask, type OutputBatch, type StepHost } from './step-task.js';

/** However small the batch, this many records may wait for a step. */
const LEAST_BACKLOG = 2048;

/** A step's tasks, and the records that wait for each. */
interface RunningStep {
  readonly position: number;
  readonly stages: readonly string[];
  readonly tasks: readonly StepTask[];
  readonly queues: unknown[][];
  waiting: number;
}

type Slices = Iterable<OutputBatch[]>;

export interface RunnerOptions {
  readonly partitions?: number;
  readonly counters?: Counters;
  /** @internal For a caller that takes each task's counts and logs. */
  readonly hostOf?: (step: string, partition: number) => Pick<StepHost, 'count' | 'logOf'>;
}

export class EmbeddedRunner {
  private readonly partitions: number;
  /** Upstream first. */
  private readonly steps: RunningStep[];
  /** By channel name. */
  private readonly readers = new Map<string, RunningStep>();
  private backlog = LEAST_BACKLOG;
  private busy = false;

  constructor(pipeline: Pipeline, options: RunnerOptions = {}) {
    const { partitions = 1, counters, hostOf } = options;
    this.partitions = partitions;
    const count = (name: string, amount: number) => counters?.count(name, amount);
    this.steps = pipeline.steps.map((step, position) => {
      const tasks = Array.from(
        { length: partitions },
        (_, partition) =>
          new StepTask(step, { partition, partitions, count, ...hostOf?.(step.name, partition) }),
      );
      const stages = step.stages.map(({ name }) => name);
      const running = { position, stages, tasks, queues: tasks.map(() => []), waiting: 0 };
      for (const { name } of step.inputs) this.readers.set(name, running);
      return running;
    });
  }

  /** @internal How many keys all stores hold. */
  get size(): number {
    return this.steps.flatMap(({ tasks }) => tasks).reduce((sum, { size }) => sum + size, 0);
  }

  /** @internal A step's tasks, by partition. */
  tasksOfStep(name: string): readonly StepTask[] {
    return this.steps.find(({ stages }) => stages[0] === name)?.tasks ?? [];
  }

  /** @internal A stage's tasks, by partition. Of two with one name, the later. */
  tasksOf(stage: string): ColumnarTask[] {
    const step = this.steps.find(({ stages }) => stages.includes(stage));
    return step?.tasks.map(({ tasks }) => tasks[step.stages.lastIndexOf(stage)]) ?? [];
  }

  /**
   * Runs a batch through every step, and yields what reaches the channels that no step reads: once for each
   * slice of work, so nothing runs ahead of the caller. Read it to its end, or the runner is of no more use.
   */
  send<Record>(channel: Channel<Record>, records: readonly Record[]): Iterable<OutputBatch[]> {
    if (!this.readers.has(channel.name)) throw new Error(`no step reads the channel ${channel.name}`);
    const input = partitioned(records, { channel: channel as Channel<unknown> }, this.partitions);
    return this.run(records.length, this.route([input], this.steps.length));
  }

  /** Fires the timers that are due, and yields as `send` does. The runner has no clock of its own. */
  fireTimers(now = Date.now()): Iterable<OutputBatch[]> {
    return this.run(0, this.dueTimers(now));
  }

  private *run(length: number, start: Slices): Slices {
    if (this.busy) throw new Error('the batch before this one was left unfinished');
    this.busy = true;
    // Room for a copy of the batch in each partition: a step sees it whole unless the one before multiplies it.
    this.backlog = Math.max(LEAST_BACKLOG, length * this.partitions);
    yield* start;
    for (let step; (step = this.steps.find(isWaiting));) yield* this.work(step);
    this.busy = false;
  }

  private *dueTimers(now: number): Slices {
    for (const { tasks, position } of this.steps) {
      for (const task of tasks)
        while (task.nextTimer <= now) yield* this.route(task.fireTimers(now), position);
    }
  }

  /** Empties one step's queues. */
  private work(step: RunningStep): Slices {
    return this.route(takeEach(step), step.position);
  }

  /** Takes a step's output to its readers. It pauses to let a later step catch up, never an earlier one, which may be paused. */
  private *route(slices: Iterable<OutputBatch<Batch>[]>, position: number): Slices {
    const { steps } = this;
    for (const slice of slices) {
      const results: OutputBatch[] = [];
      for (const { channel, partition, records } of slice) {
        const reader = this.readers.get(channel);
        if (reader === undefined) results.push({ channel, partition, records: [...records] });
        else {
          for (const record of records) reader.queues[partition].push(record);
          reader.waiting += records.length;
        }
      }
      if (position < steps.length) yield results;
      for (let later = position + 1; later < steps.length; later++) {
        if (steps[later].waiting > this.backlog) yield* this.work(steps[later]);
      }
    }
  }
}

const isWaiting = ({ waiting }: RunningStep) => waiting > 0;

function* takeEach(step: RunningStep): Iterable<OutputBatch<Batch>[]> {
  for (const [partition, task] of step.tasks.entries()) {
    const batch = step.queues[partition];
    if (batch.length === 0) continue;
    step.queues[partition] = [];
    step.waiting -= batch.length;
    yield* task.process(batch);
  }
}
