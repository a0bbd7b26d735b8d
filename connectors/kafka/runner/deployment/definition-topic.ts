/**
 * What is fixed for a job's life is the first record of the job's own topic, so of two racing creations one wins.
 * A migration appends the same job's next definition. It is JSON, so that every release can read at least its format number.
 */
import * as z from 'zod/mini';
import { InputError } from '../../../../schemas/errors.js';
import { createTopics, existingTopics, type TopicSpec } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import { isFailure } from '../../client/failure.js';
import { readCommitted, readRange } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import { Producer } from '../../client/producer.js';
import type { Shipment } from '../../client/records.js';
import type { TopicConfig } from '../../client/topic-config.js';
import { checkTopics, isPast, withSettings, type Warn } from './check-topics.js';
import type { Deployment } from './deployment.js';
import type { JobNames } from './names.js';
import { ESSENTIAL, topicsOf } from './topics.js';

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

export interface TopicOptions {
  /** Then only committed records show that a topic is an earlier job's. */
  readonly mayHoldAborted?: boolean;
  readonly replicationFactor?: number;
  readonly topicConfig?: TopicConfig;
}

/**
 * Returns the definition that stands afterwards, which may be a rival's. It is written last, so a job exists
 * only with all its topics, and an interrupted call can be repeated.
 */
export async function deploy(
  deployment: Deployment,
  definition: StoredDefinition,
  options: TopicOptions,
  warn?: Warn,
): Promise<StoredDefinition> {
  const { connection, names } = deployment;
  const rival = await prepareTopics(deployment, options, warn);
  if (rival) return rival;
  await writeDefinition(connection, names, definition);
  return (await readStoredDefinition(connection, names)) ?? definition;
}

/** Creates and checks the topics. Returns a rival's definition, if it finds that one has been quicker. */
export async function prepareTopics(
  deployment: Deployment,
  { replicationFactor, topicConfig, mayHoldAborted }: TopicOptions,
  warn: Warn = () => {},
): Promise<StoredDefinition | undefined> {
  const { connection, names } = deployment;
  // Nobody has yet chosen a retention for this job's input: what it has is the cluster's default.
  const topics = withSettings(
    topicsOf(deployment).map((spec) => (spec.isInput ? { ...spec, essential: ESSENTIAL } : spec)),
    topicConfig,
  );
  const found = await existingTopics(
    connection,
    topics.map(({ topic }) => topic),
  );
  await createTopics(connection, topics, replicationFactor);
  await checkTopics(connection, topics, warn);
  for (const spec of topics) {
    if (spec.isInput || !found.includes(spec.topic) || !(await isPast(connection, spec, 'end'))) continue;
    const rival = await readStoredDefinition(connection, names);
    if (rival) return rival;
    if (mayHoldAborted && !(await hasCommitted(connection, spec))) continue;
    throw new InputError(`the topic ${spec.topic} has records of an earlier job: kafka delete clears it`);
  }
  return undefined;
}

async function hasCommitted(connection: Connection, { topic, partitions }: TopicSpec): Promise<boolean> {
  for (let partition = 0; partition < partitions; partition++) {
    const source = { topic, partition };
    const [start, end] = [
      await offsetAt(connection, source, 'start'),
      await offsetAt(connection, source, 'stable'),
    ];
    if (start > 0) return true;
    for await (const { records } of readRange(connection, source, start, end))
      if (records.length > 0) return true;
  }
  return false;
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
