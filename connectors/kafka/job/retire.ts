import { InputError } from '../../../schemas/errors.js';
import type { Connection } from '../client/connection.js';
import { readStoredDefinition, writeDefinition } from '../runner/deployment/definition-topic.js';
import { deleteJob } from '../runner/deployment/delete.js';
import type { JobNames } from '../runner/deployment/names.js';
import { definitionOf } from './definition.js';
import { CHANGES, holdingsOf } from './job.js';

/** As `deleteJob`, but the job goes on taking changes, for the jobs that follow it. It may be repeated. */
export async function retireJob(connection: Connection, names: JobNames): Promise<string[]> {
  const stored = await readStoredDefinition(connection, names);
  if (stored === undefined) throw new InputError(`there is no job "${names.job}"`);
  if (!definitionOf(stored, names).retired)
    await writeDefinition(connection, names, { ...stored, retired: true });
  const { topics, steps } = await holdingsOf(connection, names);
  const kept = [names.definition, names.topic(CHANGES)];
  return deleteJob(connection, names, { steps, topics: topics.filter((topic) => !kept.includes(topic)) });
}
