/** What only a cluster shows. It starts three brokers of its own. */
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createTopics } from '../../connectors/kafka/client/admin.js';
import { fetchFrom } from '../../connectors/kafka/client/fetch.js';
import { groupOffsets } from '../../connectors/kafka/client/offsets.js';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { canRunOnJava } from '../../deploy/broker/jars.js';
import { startJavaCluster } from '../../deploy/broker/java-cluster.js';
import { startWitness } from '../faults/witness.js';
import { connect, eventually, uniqueName } from './support/jobs.js';

describe.skipIf(!(await canRunOnJava()))('when a leader moves', () => {
  let cluster, witness;
  beforeAll(async () => {
    const properties = { 'auto.leader.rebalance.enable': false };
    cluster = await startJavaCluster({ brokers: 3, heapMegabytes: 256, properties });
    witness = await startWitness(cluster.brokers);
  }, 300_000);
  afterAll(() => (witness?.stop(), cluster?.stop()));

  /** Resolves once every broker knows. */
  async function lead(topic, leaders) {
    await witness.lead(leaders.map((leader, partition) => ({ topic, partition, leader })));
    const connection = connect(cluster.brokers);
    const views = async (session) => {
      const answers = await Promise.all((await session.allBrokers()).map((one) => one.metadata([topic])));
      return answers.map(({ topicMetadata: [{ partitionMetadata }] }) =>
        partitionMetadata.sort((a, b) => a.partitionId - b.partitionId).map(({ leader }) => leader),
      );
    };
    await eventually(() => connection.request(views)).toEqual([leaders, leaders, leaders]);
  }

  async function topicLedBy(leaders) {
    const topic = uniqueName();
    await createTopics(connect(cluster.brokers), [{ topic, partitions: leaders.length, config: {} }]);
    await lead(topic, leaders);
    return topic;
  }

  /** One transaction, in which partition 1 moves to the broker of partition 0 between two sends to both. */
  async function committedAcrossMove(send, commit) {
    const topic = await topicLedBy([1, 2]);
    await send(topic, ['a0', 'a1']);
    await lead(topic, [1, 1]);
    await send(topic, ['b0', 'b1']);
    await commit(topic);
    const values = async () => (await witness.read(topic)).map(({ value }) => String(value)).sort();
    await eventually(values).toEqual(expect.arrayContaining(['a0', 'a1']));
    return values();
  }

  it('the adapter commits each record once', async () => {
    const transactions = await Transactions.fence(connect(cluster.brokers), uniqueName());
    const shipment = (topic, value, partition) => ({
      topic,
      partition,
      records: [{ value: Buffer.from(value) }],
    });
    // A new cluster is still making its offsets topic, and a commit is never repeated.
    const group = uniqueName();
    await groupOffsets(connect(cluster.brokers), group, [{ topic: await topicLedBy([1]), partition: 0 }]);
    const committed = await committedAcrossMove(
      (topic, values) => transactions.send(values.map((value, at) => shipment(topic, value, at))),
      (topic) => transactions.commit(group, [{ topic, partition: 0, offset: 0, metadata: '' }]),
    );
    expect(committed).toEqual(['a0', 'a1', 'b0', 'b1']);
  });

  it('the stock producer loses a record, and commits', async () => {
    const kafka = new kafkajs.Kafka({ brokers: cluster.brokers, logLevel: kafkajs.logLevel.NOTHING });
    // The pause lets the other broker answer before the retry.
    const retry = { initialRetryTime: 2000 };
    const producer = kafka.producer({ transactionalId: uniqueName(), idempotent: true, retry });
    onTestFinished(() => producer.disconnect());
    await producer.connect();
    const transaction = await producer.transaction();
    const committed = await committedAcrossMove(
      (topic, values) =>
        transaction.send({ topic, messages: values.map((value, partition) => ({ value, partition })) }),
      () => transaction.commit(),
    );
    expect(committed).toEqual(['a0', 'a1', 'b0']);
  });

  it('a reader follows it, and does not stay with the follower', async () => {
    const source = { topic: await topicLedBy([1]), partition: 0 };
    const connection = connect(cluster.brokers);
    const servedBy = async () => {
      await fetchFrom(connection, source, 0, 0);
      return connection.request(async (session) => (await session.leader(source.topic, 0)).nodeId);
    };
    expect(await servedBy()).toBe(1);
    await lead(source.topic, [2]);
    await expect.poll(servedBy, { timeout: 30_000 }).toBe(2);
  });
});
