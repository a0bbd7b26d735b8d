/** The older jobs whose changes topics a job reads beside its own, for as long as they exist. */
import * as z from 'zod/mini';
import type { Connection } from '../client/connection.js';
import { readStoredDefinition } from '../runner/deployment/definition-topic.js';
import type { JobNames } from '../runner/deployment/names.js';

/** The id tells it from a later job of the same name. */
export const followedJobs = z.optional(z.array(z.strictObject({ job: z.string(), id: z.string() })));

export type Followed = NonNullable<z.output<typeof followedJobs>>[number];

/** Names the channel, and the step that reads it. */
export const stepOf = ({ job }: Followed) => `follow-${job}`;

export async function stillExists(
  connection: Connection,
  names: JobNames,
  { job, id }: Followed,
): Promise<boolean> {
  return (await readStoredDefinition(connection, names.sibling(job)))?.id === id;
}

export async function withoutDeleted<Definition extends { readonly follows?: readonly Followed[] }>(
  connection: Connection,
  names: JobNames,
  definition: Definition,
): Promise<Definition> {
  if (definition.follows === undefined) return definition;
  const follows: Followed[] = [];
  for (const followed of definition.follows)
    if (await stillExists(connection, names, followed)) follows.push(followed);
  return { ...definition, follows };
}
