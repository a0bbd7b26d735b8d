import { randomUUID } from 'node:crypto';
import { OptionError } from '../../../schemas/errors.js';
import type { SchemaRegistry } from '../../registry/client.js';
import { partitionCount } from '../client/admin.js';
import type { Connection } from '../client/connection.js';
import { deploy, FORMAT, readStoredDefinition } from '../runner/deployment/definition-topic.js';
import type { JobNames } from '../runner/deployment/names.js';
import { definitionOf, storedFormOf, type Definition } from './definition.js';
import { deployFrom, lineageOf } from './from-job.js';
import { Job, possibleTopics } from './job.js';
import { registerSchemas } from './registration.js';

/** Returns the job that stands afterwards, which may be an earlier one. */
export async function createJob(
  connection: Connection,
  names: JobNames,
  wanted: Omit<Definition, 'format' | 'id' | 'registry'>,
  replicas?: number,
  registry?: SchemaRegistry,
  from?: Job,
): Promise<{ job: Job; created: boolean }> {
  let definition: Definition = { format: FORMAT, id: randomUUID(), keyHash: 'murmur2', ...wanted };
  if (from) definition.follows = lineageOf(from, names.job);
  let standing = await readStoredDefinition(connection, names);
  if (standing === undefined) {
    const job = new Job(names, definition, connection);
    await checkSource(job);
    if (registry)
      definition = {
        ...definition,
        registry: { url: registry.url, framing: await registerSchemas(job, registry) },
      };
    const stored = storedFormOf(definition);
    standing = await (from ? deployFrom(from, job, stored, replicas) : deploy(job, stored, replicas));
  }
  return {
    job: new Job(names, definitionOf(standing, names), connection),
    created: standing.id === definition.id,
  };
}

async function checkSource({ names, definition: { source }, connection }: Job): Promise<void> {
  if (source === undefined) return;
  if (possibleTopics(names).includes(source.topic))
    throw new OptionError('sourceTopic', "must not be one of the job's own topics");
  if ((await partitionCount(connection, source.topic)) === undefined)
    throw new OptionError('sourceTopic', `must name a topic that exists, not "${source.topic}"`);
}
