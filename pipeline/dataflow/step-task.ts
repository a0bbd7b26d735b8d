/** One partition of a step: its stages' tasks, with their stores and timers. Every runner drives the stages through this. */
import type { Batch } from './batch.js';
import { JSON_CODEC, type Codec } from './codec.js';
import type { Output, Step } from './pipeline.js';
import type { ColumnarStage, ColumnarTask, Monitor, SetAside } from './stage.js';
import { MapStore, type Restorable, type Save, type StoreOptions } from './store.js';
import { TimerStore } from './timers.js';

/** Records bound for one partition of one channel. */
export interface OutputBatch<Records = unknown[]> {
  readonly channel: string;
  readonly partition: number;
  readonly records: Records;
}

export interface StepHost extends Partial<Monitor> {
  readonly partition: number;
  readonly partitions: number;
  /** A durable runner gives each store a log. */
  logOf?(store: string, codec: Codec<unknown>): Save<unknown>;
  setAside?(letter: SetAside): void;
}

/** Bounds the work of one firing, and ends it even if each timer sets another that is due. */
const TIMERS_AT_ONCE = 2 ** 14;

export class StepTask {
  /** In the step's order. */
  readonly tasks: readonly ColumnarTask[];
  /** By name: the stage's, followed by the store's own if it has one. */
  readonly stores = new Map<string, Restorable<unknown>>();
  /** It stays set if a batch fails, or is not read to its end. */
  isMidBatch = false;
  private readonly timers: TimerStore[] = [];
  private isOpen = false;

  constructor(
    private readonly step: Step,
    private readonly host: StepHost,
  ) {
    this.tasks = step.stages.map((stage) => this.open(stage));
    this.isOpen = true;
  }

  /** How many keys the stores hold. */
  get size(): number {
    let size = 0;
    for (const store of this.stores.values()) size += store.size;
    return size;
  }

  get items(): number {
    return [...this.stores.values()].reduce((sum, { items = 0 }) => sum + items, 0);
  }

  get bytes(): number {
    return [...this.stores.values()].reduce((sum, { bytes = 0 }) => sum + bytes, 0);
  }

  /** When the next timer is due, or Infinity. */
  get nextTimer(): number {
    return this.timers.reduce((earliest, { next }) => Math.min(earliest, next), Infinity);
  }

  /** Yields once for each slice of work, also when that slice has no output. */
  *process(batch: Batch, from = 0): Iterable<OutputBatch<Batch>[]> {
    for (const slice of this.flow(batch, from)) yield this.address(slice);
  }

  /** The same, before the output is addressed. One loop drives all stages: a generator for each would cost a fifth of a small change. */
  *flow(batch: Batch, from: number): Iterable<Batch> {
    const { tasks } = this;
    const paused: Iterator<Batch>[] = [];
    this.isMidBatch = true;
    try {
      for (let slice: Batch | undefined = batch; slice !== undefined; slice = resume(paused)) {
        if (slice.length === 0) yield [];
        else if (from + paused.length === tasks.length) yield slice;
        else paused.push(tasks[from + paused.length].process(slice)[Symbol.iterator]());
      }
      this.isMidBatch = false;
    } finally {
      while (paused.length > 0) paused.pop()?.return?.();
    }
  }

  /** Fires timers that are due, earliest first within a stage. */
  *fireTimers(now: number): Iterable<OutputBatch<Batch>[]> {
    for (const [at, timers] of this.timers.entries()) {
      for (let fired = 0, time; fired < TIMERS_AT_ONCE && (time = timers.next) <= now; fired++) {
        for (const slice of this.tasks[at].onTimer?.(timers.takeNext(), time) ?? [])
          yield* this.process(slice, at + 1);
      }
    }
  }

  private open(stage: ColumnarStage): ColumnarTask {
    const { host } = this;
    const register = <Value>(state: Restorable<Value>, options: StoreOptions<Value>) => {
      const name = options.name === undefined ? stage.name : `${stage.name}.${options.name}`;
      if (this.isOpen) throw new Error(`the stage ${stage.name} must ask for its stores in open`);
      if (this.stores.has(name)) throw new Error(`two stores are named ${name}`);
      this.stores.set(name, state);
      return host.logOf?.(name, options.codec ?? JSON_CODEC);
    };
    const timers = new TimerStore();
    const task: ColumnarTask = stage.open({
      partition: host.partition,
      partitions: host.partitions,
      count: (name, amount) => host.count?.(name, amount),
      progress: (phase, done) => host.progress?.(phase, done),
      register,
      setAside: (letter) => host.setAside?.(letter),
      store<Value>(options: StoreOptions<Value> = {}) {
        const store = new MapStore(options.codec);
        store.save = register(store, options);
        return store;
      },
      timers: {
        set: (key, time) => {
          if (!this.isOpen || !task.onTimer)
            throw new Error(`the stage ${stage.name} can set timers only after open, and needs onTimer`);
          timers.set(key, time);
        },
        delete: (key) => timers.delete(key),
      },
    });
    if (task.onTimer) timers.save = register(timers, { name: 'timers' });
    this.timers.push(timers);
    return task;
  }

  private address(batch: Batch): OutputBatch<Batch>[] {
    const addressed: OutputBatch<Batch>[] = [];
    for (const output of batch.length > 0 ? this.step.outputs : []) {
      // With one partition there is no need to hash a key to find it.
      if (this.host.partitions > 1 || output.accepts)
        addressed.push(...partitioned(batch, output, this.host.partitions));
      else addressed.push({ channel: output.channel.name, partition: 0, records: batch });
    }
    return addressed;
  }
}

/** The next slice of the last stage that has one. Those that have none leave the list. */
function resume(paused: Iterator<Batch>[]): Batch | undefined {
  for (; paused.length > 0; paused.pop()) {
    const next = paused[paused.length - 1].next();
    if (next.done !== true) return next.value;
  }
  return undefined;
}

export function partitioned(batch: Batch, { channel, accepts }: Output, partitions: number): OutputBatch[] {
  const batches: OutputBatch[] = [];
  const byPartition: (unknown[] | undefined)[] = [];
  for (const record of batch) {
    if (accepts && !accepts(record)) continue;
    const partition = partitions === 1 ? 0 : channel.partitionOf(record, partitions);
    let records = byPartition[partition];
    if (records === undefined) {
      if (!Number.isInteger(partition) || partition < 0 || partition >= partitions)
        throw new Error(
          `the channel ${channel.name} chose partition ${partition}, and has only 0 to ${partitions - 1}`,
        );
      batches.push({ channel: channel.name, partition, records: (records = byPartition[partition] = []) });
    }
    records.push(record);
  }
  return batches;
}
