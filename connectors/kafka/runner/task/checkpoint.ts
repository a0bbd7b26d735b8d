/** What a task commits as the metadata of an input's offset, and so in the same transaction as its output. */
import type { Counts } from '../../../../pipeline/dataflow/stage.js';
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

export interface Checkpoint extends Position {
  readonly keys: number;
  /** What the stages have counted since the job began. */
  readonly totals: Counts;
  /** By store, an offset that its changelog has reached. */
  readonly reached?: Readonly<Record<string, number>>;
}

export function writeCheckpoint(input: TopicPartition, { offset, ...rest }: Checkpoint): CommittedOffset {
  return {
    topic: input.topic,
    partition: input.partition,
    offset,
    metadata: JSON.stringify({ v: 1, ...rest }),
  };
}

/** An offset that Kafka's own tools have set has no metadata. */
export function readCheckpoint({ offset, metadata }: CommittedOffset): Checkpoint {
  if (!metadata.startsWith('{"v":1,')) return { offset, record: offset, entry: 0, keys: 0, totals: {} };
  const { record, entry, keys, totals, reached } = JSON.parse(metadata) as Checkpoint;
  return { offset, record, entry, keys, totals, reached };
}
