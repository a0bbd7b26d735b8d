/** Leaves records waiting in a job's queues, and counts them, with a client that shares nothing with the product. */
import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { onTestFinished } from 'vitest';
import { brokers } from './broker.js';
import { recordsIn } from './jobs.js';

const client = () => new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });

/**
 * No task reads past an open transaction, so whatever the workers write to these partitions from now on waits there.
 * `--stage` could not do that for the edits, whose writer and reader are one stage. Returns the way to abort it.
 */
export async function stall(partitions) {
  const producer = client().producer({
    transactionalId: `stall-${randomUUID()}`,
    transactionTimeout: 240_000,
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
  });
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  const transaction = await producer.transaction();
  for (const { topic, partition } of partitions)
    await transaction.send({ topic, messages: [{ partition, value: 'never committed' }] });
  return async () => {
    await transaction.abort();
    await producer.disconnect();
  };
}

/** The committed records that a group has yet to read. Lag also counts markers and aborted records. */
export async function recordsWaiting(groupId, source) {
  const admin = client().admin();
  await admin.connect();
  const [{ partitions }] = await admin
    .fetchOffsets({ groupId, topics: [source.topic] })
    .finally(() => admin.disconnect());
  const next = Number(partitions.find(({ partition }) => partition === source.partition).offset);
  return (await recordsIn(source)).filter(({ offset }) => offset >= next).length;
}
