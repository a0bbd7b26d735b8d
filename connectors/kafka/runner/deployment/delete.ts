import { setTimeout } from 'node:timers/promises';
import { deleteGroup, deleteTopics } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import type { JobNames } from './names.js';

/** Workers stop by themselves once the topics are gone. */
const LEAVING_SECONDS = 15;

/** What a job has in the cluster. */
export interface Holdings {
  readonly topics: readonly string[];
  /** Each has a consumer group. */
  readonly steps: readonly string[];
}

/** Returns the groups that still have members. Kafka drops those itself when they have left. */
export async function deleteJob(
  connection: Connection,
  names: JobNames,
  { topics, steps }: Holdings,
): Promise<string[]> {
  await deleteTopics(connection, topics);
  const deadline = performance.now() + LEAVING_SECONDS * 1000;
  const groups = new Set(steps.map((step) => names.group(step)));
  for (;;) {
    for (const group of groups) if (await deleteGroup(connection, group)) groups.delete(group);
    if (groups.size === 0 || performance.now() > deadline) return [...groups];
    await setTimeout(200);
  }
}
