/** What the runner tells of its tasks. Nothing here can change a result. */
import type { Counts } from '../../../pipeline/dataflow/stage.js';
import type { FetchedRecord, Headers, TopicPartition } from '../client/records.js';

export interface TaskId {
  readonly step: string;
  readonly partition: number;
}

export type Phase = 'starting' | 'restoring' | 'running' | 'stopped';

export interface BatchStart {
  readonly task: TaskId;
  readonly group: string;
  /** The first is the main one. */
  readonly inputs: readonly TopicPartition[];
  /** A record whose entries span batches is in each of them. */
  readonly records: readonly FetchedRecord[];
  /** Whether the records come from clients, and whether the batch writes the result. */
  readonly first: boolean;
  readonly last: boolean;
}

/** Of a batch that has been committed. */
export interface BatchReport {
  /** What the stages counted in it, and its `entries`. */
  readonly counts: Counts;
  readonly bytes: number;
  /** Keys in the task's state. */
  readonly keys: number;
  /** Offsets that wait in the task's inputs. */
  readonly lag: number;
}

export interface Gauges extends Partial<Pick<BatchReport, 'keys' | 'lag'>> {
  /** The share of its state that the task has restored. */
  readonly restored?: number;
  readonly stateBytes?: number;
}

/** `headers` go on every record that the batch sends on, and `logFields` on every line that it logs. */
export type RunBatch = (headers?: Headers, logFields?: object) => Promise<BatchReport>;

export interface Observer {
  /** Wraps each transaction that has input. */
  batch(start: BatchStart, run: RunBatch): Promise<BatchReport>;
  /** Called on each change of phase, and as a sign of life in between. */
  alive(task: TaskId, phase: Phase, gauges?: Gauges): void;
  /** Why the task's last attempt failed, or undefined once a new one has got past its first batch. */
  troubled?(task: TaskId, reason: string | undefined): void;
  /** This worker's partitions of a step, or undefined while it is out of touch with the step's group. */
  assigned(step: string, partitions: readonly number[] | undefined): void;
}

export const unobserved: Observer = { batch: (_, run) => run(), alive() {}, assigned() {} };
