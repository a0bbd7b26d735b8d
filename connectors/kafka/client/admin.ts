/** Topics and groups. Each call may be repeated, also after an interruption. */
import type { Connection } from './connection.js';
import { exchange, refusal, requestOf } from './exchange.js';
import { failureOf, isFailure, KafkaFailure } from './failure.js';
import type { Broker } from './internals.js';
import type { TopicConfig } from './topic-config.js';
import { WireWriter } from './wire-writer.js';

const TIMEOUT_MILLISECONDS = 30_000;
export const USUAL_REPLICAS = 3;
const CREATE = { apiKey: 19, apiVersion: 2, apiName: 'CreateTopics' };
const ALREADY_EXISTS = 36;

export interface TopicSpec {
  readonly topic: string;
  readonly partitions: number;
  readonly config: TopicConfig;
}

async function partitionsOn(broker: Broker, topic: string): Promise<number | undefined> {
  try {
    return (await broker.metadata([topic])).topicMetadata[0].partitionMetadata.length;
  } catch (error) {
    if (isFailure(failureOf(error), 'UNKNOWN_TOPIC_OR_PARTITION')) return undefined;
    throw error;
  }
}

/** Undefined where there is no such topic. */
export function partitionCount(connection: Connection, topic: string): Promise<number | undefined> {
  return connection.request(async (session) => partitionsOn(await session.anyBroker(), topic));
}

export function replicaCount(connection: Connection, topic: string): Promise<number> {
  return connection.request(async (session) => {
    const { topicMetadata } = await (await session.anyBroker()).metadata([topic]);
    return topicMetadata[0].partitionMetadata[0].replicas.length;
  });
}

/** Brokers learn of a change one by one. */
function untilAllBrokersSee(
  connection: Connection,
  topics: readonly string[],
  exist: boolean,
): Promise<void> {
  return connection.request(async (session) => {
    for (const broker of await session.allBrokers())
      for (const topic of topics)
        if (((await partitionsOn(broker, topic)) !== undefined) !== exist)
          throw new KafkaFailure(`${topic} is still being ${exist ? 'created' : 'deleted'}`, 'busy');
  });
}

async function existing(broker: Broker, topics: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const topic of topics) if ((await partitionsOn(broker, topic)) !== undefined) found.push(topic);
  return found;
}

export function existingTopics(connection: Connection, topics: readonly string[]): Promise<string[]> {
  return connection.request(async (session) => existing(await session.anyBroker(), topics));
}

/**
 * Leaves those that exist as they are. Without `replicas` it asks for three, and for fewer only if the cluster says
 * that it has fewer brokers: one that is restarting is missing from the metadata, but can be given replicas.
 */
export async function createTopics(
  connection: Connection,
  specs: readonly TopicSpec[],
  replicas?: number,
): Promise<void> {
  const names = specs.map(({ topic }) => topic);
  const found = await existingTopics(connection, names);
  const missing = specs.filter(({ topic }) => !found.includes(topic));
  for (let asked = replicas ?? USUAL_REPLICAS; missing.length > 0; asked--) {
    try {
      await connection.request(async (session) => create(await session.controller(), missing, asked));
      break;
    } catch (error) {
      if (replicas !== undefined || asked === 1 || !isFailure(error, 'INVALID_REPLICATION_FACTOR'))
        throw error;
    }
  }
  await untilAllBrokersSee(connection, names, true);
}

function create(controller: Broker, specs: readonly TopicSpec[], replicas: number): Promise<unknown> {
  const out = new WireWriter(16 + 2 * Buffer.byteLength(JSON.stringify(specs)));
  out.list(specs, ({ topic, partitions, config }) => {
    out.text(topic).int(4, partitions).int(2, replicas).int(4, 0);
    out.list(Object.entries(config), ([name, value]) => out.text(name).text(String(value)));
  });
  out.int(4, TIMEOUT_MILLISECONDS).int(1, 0);
  return exchange(controller, requestOf(CREATE, out), (reader) =>
    reader.skip(4).list(() => {
      const [topic, code, said] = [reader.text(), reader.int(2), reader.text()];
      if (code !== 0 && code !== ALREADY_EXISTS) throw refusal(code, `create the topic ${topic}`, said);
    }),
  );
}

export async function deleteTopics(connection: Connection, names: readonly string[]): Promise<void> {
  await connection.requestTo(`delete ${names.join(', ')}`, async (session) => {
    const controller = await session.controller();
    const topics = await existing(controller, names);
    if (topics.length > 0) await controller.deleteTopics({ topics, timeout: TIMEOUT_MILLISECONDS });
  });
  await untilAllBrokersSee(connection, names, false);
}

export function memberCount(connection: Connection, groupId: string): Promise<number> {
  return connection.requestTo(`describe the group ${groupId}`, async (session) => {
    const { groups } = await (
      await session.coordinator('group', groupId)
    ).describeGroups({ groupIds: [groupId] });
    return groups[0].members.length;
  });
}

/** False while the group still has members. */
export function deleteGroup(connection: Connection, groupId: string): Promise<boolean> {
  return connection.requestTo(`delete the group ${groupId}`, async (session) => {
    const [{ error }] = (await (await session.coordinator('group', groupId)).deleteGroups([groupId])).results;
    if (error === undefined || error.type === 'GROUP_ID_NOT_FOUND') return true;
    if (error.type === 'NON_EMPTY_GROUP') return false;
    throw error;
  });
}
