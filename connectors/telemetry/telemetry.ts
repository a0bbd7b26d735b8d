/** What a worker tells of its work. */
import type { Counts } from '../../pipeline/dataflow/stage.js';

export type Headers = Readonly<Record<string, Buffer | string>>;

export interface TaskName {
  readonly step: string;
  readonly partition: number;
}

/** The records of one transaction. */
export interface BatchFacts extends TaskName {
  readonly topic: string;
  readonly group: string;
  readonly records: readonly {
    readonly offset: number;
    readonly timestamp: number;
    readonly headers: Headers;
  }[];
  /** Whether its records come from outside the job, and whether what it writes is the result. */
  readonly first: boolean;
  readonly last: boolean;
}

export interface BatchSpan {
  /** For every record that the batch writes. */
  readonly headers?: Headers;
  /** For every line that is logged about it. */
  readonly logFields?: Readonly<Record<string, string>>;
  /** Only committed work is counted, so a batch that is done again counts once. */
  committed(counts: Counts): void;
  failed(error: unknown): void;
}

export interface TaskGauges extends TaskName {
  readonly lag?: number;
  readonly keys?: number;
  /** From 0 to 1. */
  readonly restored?: number;
}

export interface Telemetry {
  startBatch(batch: BatchFacts): BatchSpan;
  /** `read` is called whenever metrics are collected. */
  observe(read: () => Iterable<TaskGauges>): void;
  /** Sends what is still buffered. */
  close(): Promise<void>;
}
