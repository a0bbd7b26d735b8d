/**
 * A stage as the runners see it. It is synchronous and yields its output in bounded slices, so a runner decides
 * when to go on: that is all there is to back-pressure and heartbeats.
 */
import type { Batch, Flow } from './batch.js';
import type { Restorable, Save, Store, StoreOptions } from './store.js';
import type { Timers } from './timers.js';

export type Counts = Partial<Record<string, number>>;

export interface Counters {
  count(name: string, amount: number): void;
}

export interface Monitor extends Counters {
  /** Reports the share of a long phase that is done, from 0 to 1. */
  progress(phase: string, done: number): void;
}

export interface TaskContext extends Counters {
  readonly partition: number;
  readonly partitions: number;
  /** Call it in `open`. The store is filled before the first batch. */
  store<Value>(options?: StoreOptions<Value>): Store<Value>;
  /** For a task that has `onTimer`. */
  readonly timers: Timers;
}

export interface ColumnarContext extends TaskContext, Monitor {
  /** A store whose memory is the task's own. Undefined on a runner that logs nothing. */
  register<Value>(state: Restorable<Value>, options: StoreOptions<Value>): Save<Value> | undefined;
  /** Writes a dead letter, on a runner that has them. */
  setAside(letter: SetAside): void;
}

/** Input that a stage could not apply in full, and the place in a log that it came from. */
export interface SetAside {
  readonly reason: string;
  readonly key: string;
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

/** One partition of a stage. */
export interface ColumnarTask<In extends Flow = Flow, Out extends Flow = Flow> {
  /** Once this is exhausted, the task's output and state account for the whole batch. */
  process(batch: Batch<In>): Iterable<Batch<Out>>;
  onTimer?(key: string, time: number): Iterable<Batch<Out>>;
}

/** It takes a batch in either form. A user's stage takes only records: see user-stage.ts. */
export interface ColumnarStage<In extends Flow = Flow, Out extends Flow = Flow> {
  readonly columnar: true;
  /** Stable: a runner names consumer groups and changelogs after it. */
  readonly name: string;
  /** The settings that its state depends on. A durable runner refuses to go on with others. */
  readonly version?: string;
  open(context: ColumnarContext): ColumnarTask<In, Out>;
}
