/** What a task commits as the metadata of an input's offset, and so in the same transaction as its output. */
import type { Counts } from '../../../../pipeline/dataflow/stage.js';
import type { MemoryUse } from '../../../telemetry/memory.js';
import type { CommittedOffset, TopicPartition } from '../../client/records.js';

/** A place between two entries. */
export interface Position {
  /** Where to start fetching. It lies before `record` while a chunked value is unfinished. */
  readonly offset: number;
  /** Values that end before this offset are done. */
  readonly record: number;
  /** How many entries are done of the value that ends there. */
  readonly entry: number;
}

/** For `kafka status`. Nothing depends on them. */
export interface Vitals {
  readonly stateBytes: number;
  /** Of the worker's whole process. */
  readonly memory: MemoryUse;
  /** How often the task has started again: after a failure, or on another worker. */
  readonly restarts: number;
}

export interface Checkpoint extends Position {
  readonly keys: number;
  readonly items?: number;
  /** What the stages have counted since the job began. */
  readonly totals: Counts;
  /** By store, an offset that its changelog has reached. */
  readonly reached?: Readonly<Record<string, number>>;
  /** When it was written, in Unix milliseconds. */
  readonly at?: number;
  /** The job's id. A group's offsets in a foreign topic can outlive their job. */
  readonly job?: string;
  readonly vitals?: Vitals;
}

/**
 * Metadata begins with this. The first release takes it for its own, fails to parse it, and stops. So a worker of
 * that release can never take a task over, not even one without state.
 */
const PREFIX = '{"v":1,"stop":upgrade}';
const FIRST_PREFIX = '{"v":1,';

export function writeCheckpoint(input: TopicPartition, { offset, ...rest }: Checkpoint): CommittedOffset {
  return { topic: input.topic, partition: input.partition, offset, metadata: PREFIX + JSON.stringify(rest) };
}

export function locksOutFirstRelease({ metadata }: CommittedOffset): boolean {
  return metadata.startsWith(PREFIX);
}

/** An offset that Kafka's own tools have set has no metadata. */
export function readCheckpoint(committed: CommittedOffset): Checkpoint {
  const { offset, metadata } = committed;
  if (!metadata.startsWith(FIRST_PREFIX)) return { offset, record: offset, entry: 0, keys: 0, totals: {} };
  const text = locksOutFirstRelease(committed) ? metadata.slice(PREFIX.length) : metadata;
  const { record, entry, keys, items, totals, reached, at, job, vitals } = JSON.parse(text) as Checkpoint;
  return { offset, record, entry, keys, items, totals, reached, at, job, vitals };
}
