/** Topics and groups. Each call may be repeated, also after an interruption. */
import type { Connection } from './connection.js';
import { failureOf, isFailure, KafkaFailure } from './failure.js';
import type { Broker } from './internals.js';

const TIMEOUT_MILLISECONDS = 30_000;
const USUAL_REPLICAS = 3;

export interface TopicSpec {
  readonly topic: string;
  readonly partitions: number;
  readonly config: Readonly<Record<string, string | number>>;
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

/** Leaves those that exist as they are. */
export async function createTopics(
  connection: Connection,
  specs: readonly TopicSpec[],
  replicas?: number,
): Promise<void> {
  await connection.request(async (session) => {
    const replicationFactor = replicas ?? Math.min((await session.allBrokers()).length, USUAL_REPLICAS);
    const topics = specs.map(({ topic, partitions, config }) => ({
      topic,
      numPartitions: partitions,
      replicationFactor,
      configEntries: Object.entries(config).map(([name, value]) => ({ name, value: String(value) })),
    }));
    try {
      await (await session.controller()).createTopics({ topics, timeout: TIMEOUT_MILLISECONDS });
    } catch (error) {
      const { errors = [error] } = error as { errors?: unknown[] };
      const failure = errors.map(failureOf).find(({ type }) => type !== 'TOPIC_ALREADY_EXISTS');
      if (failure) throw failure;
    }
  });
  const names = specs.map(({ topic }) => topic);
  await untilAllBrokersSee(connection, names, true);
}

export async function deleteTopics(connection: Connection, names: readonly string[]): Promise<void> {
  await connection.request(async (session) => {
    const controller = await session.controller();
    const topics = await existing(controller, names);
    if (topics.length > 0) await controller.deleteTopics({ topics, timeout: TIMEOUT_MILLISECONDS });
  });
  await untilAllBrokersSee(connection, names, false);
}

export function memberCount(connection: Connection, groupId: string): Promise<number> {
  return connection.request(async (session) => {
    const { groups } = await (
      await session.coordinator('group', groupId)
    ).describeGroups({ groupIds: [groupId] });
    return groups[0].members.length;
  });
}

/** False while the group still has members. */
export function deleteGroup(connection: Connection, groupId: string): Promise<boolean> {
  return connection.request(async (session) => {
    const [{ error }] = (await (await session.coordinator('group', groupId)).deleteGroups([groupId])).results;
    if (error === undefined || error.type === 'GROUP_ID_NOT_FOUND') return true;
    if (error.type === 'NON_EMPTY_GROUP') return false;
    throw error;
  });
}
