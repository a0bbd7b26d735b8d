import type { Connection } from './connection.js';
import { byTopic, type CommittedOffset, type TopicPartition } from './records.js';

const BOUNDS = {
  start: { timestamp: -2, isolationLevel: 0 },
  /** Where the first open transaction begins: a read_committed reader gets no further. */
  stable: { timestamp: -1, isolationLevel: 1 },
  end: { timestamp: -1, isolationLevel: 0 },
};

/** For a date, the first record that is no older, or -1 if all are. */
export function offsetAt(
  connection: Connection,
  { topic, partition }: TopicPartition,
  bound: keyof typeof BOUNDS | Date,
): Promise<number> {
  const { timestamp, isolationLevel } =
    bound instanceof Date ? { timestamp: bound.getTime(), isolationLevel: 0 } : BOUNDS[bound];
  return connection.requestTo(`list the offsets of ${topic}`, async (session) => {
    const leader = await session.leader(topic, partition);
    const topics = [{ topic, partitions: [{ partition, timestamp }] }];
    const { responses } = await leader.listOffsets({ isolationLevel, topics });
    return Number(responses[0].partitions[0].offset);
  });
}

/** In the order asked. Undefined where the group has committed nothing, or Kafka has forgotten it. */
export async function groupOffsets(
  connection: Connection,
  groupId: string,
  sources: readonly TopicPartition[],
): Promise<(CommittedOffset | undefined)[]> {
  const topics = byTopic(sources, ({ partition }) => ({ partition }));
  const { responses } = await connection.requestTo(
    `show the offsets of the group ${groupId}`,
    async (session) => (await session.coordinator('group', groupId)).offsetFetch({ groupId, topics }),
  );
  return sources.map(({ topic, partition }) => {
    const { partitions = [] } = responses.find((response) => response.topic === topic) ?? {};
    const found = partitions.find((committed) => committed.partition === partition);
    const offset = Number(found?.offset ?? -1);
    return offset < 0 ? undefined : { topic, partition, offset, metadata: found?.metadata ?? '' };
  });
}

export async function deleteRecordsBelow(
  connection: Connection,
  { topic, partition }: TopicPartition,
  offset: number,
): Promise<void> {
  const topics = [{ topic, partitions: [{ partition, offset: String(offset) }] }];
  await connection.requestTo(`delete records of ${topic}`, async (session) =>
    (await session.leader(topic, partition)).deleteRecords({ topics }),
  );
}
