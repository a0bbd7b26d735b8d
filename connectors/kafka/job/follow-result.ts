/** Reads a job's committed result from its start, and goes on as it changes. It joins no group and writes nothing. */
import { setTimeout } from 'node:timers/promises';
import type { Connection } from '../client/connection.js';
import { isFailure, isRecoverable } from '../client/failure.js';
import { fetchFrom } from '../client/fetch.js';
import { offsetAt } from '../client/offsets.js';
import type { FetchedRecord, TopicPartition } from '../client/records.js';
import { checkJobStands } from '../runner/deployment/definition-topic.js';
import type { Job } from './job.js';

const POLL_SECONDS = 10;
/** Lookups wait while a fetch is applied. */
const FETCH_BYTES = 2 ** 18;
const RETRY_MILLISECONDS = 1000;
/** Half the time for which Kafka keeps a tombstone by default. */
const LONGEST_GAP_HOURS = 12;

export interface ResultProgress {
  readonly records: readonly FetchedRecord[];
  /** Whether all that was committed at the start has now been given. */
  readonly hasCaughtUp: boolean;
  /** Why some partition cannot be read at the moment. */
  readonly problem?: string;
}

/** It waits out an outage, ends at the signal, and throws once the job is gone. */
export async function* followResult(job: Job, signal?: AbortSignal): AsyncIterable<ResultProgress> {
  const readers = job.partitionsOf(job.output).map((source) => new PartitionReader(job, source));
  const close = () => readers.forEach(({ connection }) => connection.close());
  const pending = new Map<PartitionReader, Promise<[PartitionReader, readonly FetchedRecord[]]>>();
  const ask = (reader: PartitionReader) => {
    const next = reader
      .next()
      .then((records): [PartitionReader, readonly FetchedRecord[]] => [reader, records]);
    // The race reports it, unless the caller has left.
    next.catch(() => {});
    // To the back, so that a busy partition does not starve the others.
    pending.delete(reader);
    pending.set(reader, next);
  };
  signal?.addEventListener('abort', close);
  try {
    readers.forEach(ask);
    for (const behind = new Set(readers); !signal?.aborted;) {
      const [reader, records] = await Promise.race(pending.values());
      if (reader.hasCaughtUp) behind.delete(reader);
      ask(reader);
      const problem = readers.find((each) => each.problem !== undefined)?.problem;
      yield { records, hasCaughtUp: behind.size === 0, problem };
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}

class PartitionReader {
  readonly connection: Connection;
  problem: string | undefined;
  private offset = 0;
  private firstEnd: number | undefined;
  private readAt = Date.now();

  constructor(
    private readonly job: Job,
    private readonly source: TopicPartition,
  ) {
    this.connection = job.connection.another();
  }

  get hasCaughtUp(): boolean {
    return this.offset >= (this.firstEnd ?? Infinity);
  }

  async next(): Promise<readonly FetchedRecord[]> {
    if (Date.now() - this.readAt > LONGEST_GAP_HOURS * 3_600_000)
      throw new Error(
        `the result was not read for ${LONGEST_GAP_HOURS} hours, so start again from its beginning`,
      );
    try {
      if (this.problem !== undefined) {
        await setTimeout(RETRY_MILLISECONDS);
        await checkJobStands(this.job, this.connection);
      }
      const records = await this.fetch();
      [this.problem, this.readAt] = [undefined, Date.now()];
      return records;
    } catch (error) {
      if (!isRecoverable(error) || isFailure(error, 'OFFSET_OUT_OF_RANGE')) throw error;
      this.problem = error.message;
      return [];
    }
  }

  private async fetch(): Promise<readonly FetchedRecord[]> {
    const { connection, source } = this;
    if (this.firstEnd === undefined) {
      this.offset = await offsetAt(connection, source, 'start');
      this.firstEnd = await offsetAt(connection, source, 'stable');
      return [];
    }
    const { records, next } = await fetchFrom(connection, source, this.offset, POLL_SECONDS, FETCH_BYTES);
    this.offset = next;
    return records;
  }
}
