/**
 * What is fixed for a job's life is the first record of the job's own topic, so of two racing creations one wins.
 * A migration appends the same job's next definition. It is JSON, so that every release can read at least its format number.
 */
import * as z from 'zod/mini';
import { InputError } from '../../../../schemas/errors.js';
import { createTopics, partitionCount } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import { isFailure } from '../../client/failure.js';
import { readCommitted } from '../../client/fetch.js';
import { Producer } from '../../client/producer.js';
import type { Shipment } from '../../client/records.js';
import type { Deployment } from './deployment.js';
import type { JobNames } from './names.js';
import { topicsOf } from './topics.js';

/** Raise it with any change to topics, keys, hashing or metadata that an older release would misread. */
export const FORMAT = 2;

/** What every definition has, whatever its pipeline. */
const header = z.looseObject({
  format: z.int(),
  id: z.optional(z.string()),
  /** Of a program's own pipeline. Its `shape` is all that stored records and state depend on. */
  pipeline: z.optional(
    z.object({ topics: z.array(z.string()), steps: z.array(z.string()), shape: z.array(z.string()) }),
  ),
});

export type StoredDefinition = z.output<typeof header>;

export async function readStoredDefinition(
  connection: Connection,
  names: JobNames,
): Promise<StoredDefinition | undefined> {
  try {
    let standing: StoredDefinition | undefined;
    for await (const { records } of readCommitted(connection, { topic: names.definition, partition: 0 })) {
      for (const text of records.map(({ value }) => String(value)))
        if (standing === undefined || text.includes(`"id":${JSON.stringify(standing.id)}`))
          standing = parseHeader(text, names);
    }
    return standing;
  } catch (error) {
    if (isFailure(error, 'UNKNOWN_TOPIC_OR_PARTITION')) return undefined;
    throw error;
  }
}

/** Checks the part of a definition that a caller knows. */
export function parseDefinition<Schema extends z.ZodMiniType>(
  schema: Schema,
  stored: unknown,
  names: JobNames,
): z.output<Schema> {
  const { data, error } = z.safeParse(schema, stored);
  if (error === undefined) return data;
  const field = error.issues[0].path.join('.');
  throw new InputError(
    `the topic ${names.definition} does not hold a job's definition${field && `: its ${field} is not valid`}`,
  );
}

export async function writeDefinition(
  connection: Connection,
  names: JobNames,
  definition: StoredDefinition,
): Promise<void> {
  await (await Producer.open(connection)).send([shipmentOfDefinition(names, definition)]);
}

export function shipmentOfDefinition(names: JobNames, definition: StoredDefinition): Shipment {
  return {
    topic: names.definition,
    partition: 0,
    records: [{ value: Buffer.from(JSON.stringify(definition)) }],
  };
}

/**
 * Returns the definition that stands afterwards, which may be a rival's. It is written last, so a job exists
 * only with all its topics, and an interrupted call can be repeated.
 */
export async function deploy(
  deployment: Deployment,
  definition: StoredDefinition,
  replicas?: number,
): Promise<StoredDefinition> {
  const { connection, names } = deployment;
  await createTopicsOf(deployment, replicas);
  await writeDefinition(connection, names, definition);
  return (await readStoredDefinition(connection, names)) ?? definition;
}

export async function createTopicsOf(deployment: Deployment, replicas?: number): Promise<void> {
  const { connection } = deployment;
  const topics = topicsOf(deployment);
  await createTopics(connection, topics, replicas);
  for (const { topic, partitions } of topics) {
    const found = await partitionCount(connection, topic);
    if (found !== partitions)
      throw new InputError(
        `the topic ${topic} exists with ${found ?? 0} partitions, not ${partitions}: kafka delete clears it`,
      );
  }
}

/** A worker must not go on with a deleted job, least of all in the topics of a new job of that name. */
export async function checkJobStands(
  { names, layout }: Deployment,
  connection: Connection,
): Promise<StoredDefinition> {
  const standing = await readStoredDefinition(connection, names);
  if (standing?.id !== layout.id) throw new Error(`job "${names.job}" has been deleted`);
  if (standing.retired) throw new Error(`job "${names.job}" has been retired`);
  return standing;
}

function parseHeader(text: string, names: JobNames): StoredDefinition {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    // Reported below.
  }
  const { format } = parseDefinition(z.pick(header, { format: true }), stored, names);
  if (format <= FORMAT) return parseDefinition(header, stored, names);
  throw new InputError(
    `job "${names.job}" has format ${format}, and this release reads up to ${FORMAT}: use a newer lsf-join`,
  );
}
