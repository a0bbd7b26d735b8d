import { setTimeout } from 'node:timers/promises';
import { STAGE_NAMES } from '../../../pipeline/stages/names.js';
import { deleteGroup, deleteTopics } from '../client/admin.js';
import type { Connection } from '../client/connection.js';
import type { JobNames } from './names.js';
import { ROUTING_STEPS } from './route.js';
import { possibleTopics } from './topics.js';

/** Workers stop by themselves once the topics are gone. */
const LEAVING_SECONDS = 15;

/** Returns the groups that still have members. Kafka drops those itself when they have left. */
export async function deleteJob(connection: Connection, names: JobNames): Promise<string[]> {
  await deleteTopics(connection, possibleTopics(names));
  const deadline = performance.now() + LEAVING_SECONDS * 1000;
  const groups = new Set(
    [...ROUTING_STEPS.map(({ name }) => name), ...STAGE_NAMES].map((step) => names.group(step)),
  );
  for (;;) {
    for (const group of groups) if (await deleteGroup(connection, group)) groups.delete(group);
    if (groups.size === 0 || performance.now() > deadline) return [...groups];
    await setTimeout(200);
  }
}
