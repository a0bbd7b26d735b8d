import { randomUUID } from 'node:crypto';
import type { SchemaRegistry } from '../../registry/client.js';
import type { Connection } from '../client/connection.js';
import type { Warn } from '../runner/deployment/check-topics.js';
import {
  deploy,
  FORMAT,
  readStoredDefinition,
  type TopicOptions,
} from '../runner/deployment/definition-topic.js';
import type { JobNames } from '../runner/deployment/names.js';
import { definitionOf, storedFormOf, type Definition } from './definition.js';
import { deployFrom, lineageOf } from './from-job.js';
import { Job } from './job.js';
import { registerSchemas } from './registration.js';
import { checkedSource } from './source-topic.js';

/** Returns the job that stands afterwards, which may be an earlier one. */
export async function createJob(
  connection: Connection,
  names: JobNames,
  wanted: Omit<Definition, 'format' | 'id' | 'registry'>,
  {
    registry,
    from,
    warn = () => {},
    ...topicOptions
  }: TopicOptions & { registry?: SchemaRegistry; warn?: Warn; from?: Job } = {},
): Promise<{ job: Job; created: boolean }> {
  let definition: Definition = { format: FORMAT, id: randomUUID(), keyHash: 'murmur2', ...wanted };
  if (from) definition.follows = lineageOf(from, names.job);
  let standing = await readStoredDefinition(connection, names);
  if (standing === undefined) {
    // A source that is taken over stays as the old job met it.
    if (wanted.source && !from?.definition.source)
      definition.source = await checkedSource(connection, names, wanted.source, warn);
    const job = new Job(names, definition, connection);
    if (registry)
      definition = {
        ...definition,
        registry: { url: registry.url, framing: await registerSchemas(job, registry) },
      };
    const stored = storedFormOf(definition);
    standing = await (from
      ? deployFrom(from, job, stored, topicOptions, warn)
      : deploy(job, stored, topicOptions, warn));
  }
  return {
    job: new Job(names, definitionOf(standing, names), connection),
    created: standing.id === definition.id,
  };
}
