import { oldestChange, secondsSince } from '../../../telemetry/sent-at.js';
import type { Connection } from '../../client/connection.js';
import { isFailure } from '../../client/failure.js';
import { fetchFrom } from '../../client/fetch.js';
import type { CommittedOffset } from '../../client/records.js';

const FETCH_BYTES = 2 ** 14;

/** The age of the change behind the first record that waits at an offset, or 0. `first` says that clients wrote it. */
export async function secondsBehindAt(
  connection: Connection,
  at: CommittedOffset,
  first: boolean,
): Promise<number> {
  try {
    for (let { offset } = at; ;) {
      const { records, next, stable } = await fetchFrom(connection, at, offset, 0, FETCH_BYTES);
      if (records.length > 0) return secondsSince(oldestChange({ records: records.slice(0, 1), first }));
      if (next >= stable || next === offset) return 0;
      offset = next;
    }
  } catch (error) {
    // The task has gone on, and deleted it. Or the caller may see the job's groups, and not its records.
    if (isFailure(error, 'OFFSET_OUT_OF_RANGE', 'TOPIC_AUTHORIZATION_FAILED')) return 0;
    throw error;
  }
}
