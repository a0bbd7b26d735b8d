/** Why a task last failed, for `status`. It is kept beside the positions, outside any transaction. */
import type { Connection } from '../../client/connection.js';
import { isFailure } from '../../client/failure.js';
import { readUncommitted } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import { Producer } from '../../client/producer.js';
import type { TaskId } from '../observer.js';
import type { Deployment } from './deployment.js';
import { keyOfTask, positionsOf } from './positions.js';

/** Longer than an attempt can last without a commit. */
const RECENT_MILLISECONDS = 20 * 60_000;
const PREFIX = 'trouble ';

export interface Trouble {
  readonly reason: string;
  /** In Unix milliseconds. */
  readonly at: number;
}

export async function reportTrouble(
  job: Deployment,
  connection: Connection,
  task: TaskId,
  reason: string,
): Promise<void> {
  const records = [{ key: PREFIX + keyOfTask(task), value: Buffer.from(reason) }];
  await (await Producer.open(connection)).send([{ ...positionsOf(job), records }]);
}

/** By the task's key. */
export async function troublesSince(job: Deployment, time: number): Promise<Map<string, Trouble>> {
  const [source, troubles] = [positionsOf(job), new Map<string, Trouble>()];
  try {
    const start = await offsetAt(
      job.connection,
      source,
      new Date(Math.max(time, Date.now() - RECENT_MILLISECONDS)),
    );
    for await (const { key, value, timestamp } of start < 0
      ? []
      : readUncommitted(job.connection, source, start))
      if (String(key).startsWith(PREFIX))
        troubles.set(String(key).slice(PREFIX.length), { reason: String(value), at: timestamp });
  } catch (error) {
    if (!isFailure(error, 'UNKNOWN_TOPIC_OR_PARTITION')) throw error;
  }
  return troubles;
}
