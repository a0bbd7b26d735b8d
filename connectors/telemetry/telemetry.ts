/** What a worker or a server tells of its work. */
import type { IncomingHttpHeaders } from 'node:http';
import type { Counts } from '../../pipeline/dataflow/stage.js';
import type { Lookups } from '../lookup/lookups.js';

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
  readonly stateBytes?: number;
  /** When the oldest change behind its batch was sent. Infinity while it has none. */
  readonly sentAt?: number;
}

export interface RequestFacts {
  readonly method: string;
  readonly route?: string;
  readonly headers: IncomingHttpHeaders;
}

export interface Telemetry {
  startBatch(batch: BatchFacts): BatchSpan;
  /** `read` is called whenever metrics are collected. */
  observe(read: () => Iterable<TaskGauges>): void;
  /** A task begins, or starts over after a failure. */
  countStart?(task: TaskName, isRestart: boolean): void;
  /** Call what it returns with the response's status. */
  readonly startRequest?: (request: RequestFacts) => (status: number) => void;
  observeLookups?(lookups: Lookups): void;
  /** Sends what is still buffered. */
  close(): Promise<void>;
}
