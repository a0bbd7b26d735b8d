/** The four defects of kafkajs that the adapter works around. Where the stock client can show one here, it does. */
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { fetchFrom } from '../../connectors/kafka/client/fetch.js';
import { groupOffsets } from '../../connectors/kafka/client/offsets.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { interceptRequests } from './support/intercept.js';
import { connect, eventually, recordsIn, scratchTopic, uniqueName } from './support/jobs.js';

const require = createRequire(import.meta.url);
const RequestQueue = require('kafkajs/src/network/requestQueue');

const shipment = (target, ...values) => ({
  ...target,
  records: values.map((value) => ({ key: value, value: Buffer.from(value) })),
});
const valuesIn = async (source) => (await recordsIn(source)).map(({ value }) => String(value));
const commit = (transactions, source) =>
  transactions.commit(uniqueName(), [{ ...source, offset: 0, metadata: '' }]);

/** What kafkajs's own read_committed consumer delivers, up to the value `last`. */
async function stockConsumerReads({ topic }, last) {
  const kafka = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });
  const consumer = kafka.consumer({ groupId: uniqueName(), maxWaitTimeInMs: 100 });
  onTestFinished(() => consumer.disconnect());
  const values = [];
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => void values.push(String(message.value)) });
  await eventually(() => values).toContain(last);
  return values;
}

/** The next such request reaches the broker, and its answer is lost. Returns all such requests. */
function loseNextAnswer(apiName) {
  const sent = [];
  interceptRequests(async (request, send) => {
    const answer = await send();
    if (request.apiName !== apiName || sent.push(request) > 1) return answer;
    throw new kafkajs.KafkaJSConnectionError('the answer was lost');
  });
  return sent;
}

describeOnKafka('sending', () => {
  it('neither loses nor doubles a record when a send to several partitions is retried', async () => {
    const [first, second] = [await scratchTopic(), await scratchTopic()];
    const transactions = await Transactions.fence(connect(), uniqueName());
    const produce = loseNextAnswer('Produce');
    await transactions.send([shipment(first, 'a', 'b'), shipment(second, 'c')]);
    await transactions.send([shipment(first, 'd'), shipment(second, 'e')]);
    await commit(transactions, first);
    expect(produce).toHaveLength(3);
    await eventually(() => valuesIn(first)).toEqual(['a', 'b', 'd']);
    await eventually(() => valuesIn(second)).toEqual(['c', 'e']);
  });

  it('never repeats a commit whose answer was lost', async () => {
    const target = await scratchTopic();
    const transactions = await Transactions.fence(connect(), uniqueName());
    await transactions.send([shipment(target, 'a')]);
    const endTxn = loseNextAnswer('EndTxn');
    await expect(commit(transactions, target)).rejects.toMatchObject({ kind: 'unanswered' });
    expect(endTxn).toHaveLength(1);
  });

  it('commits although the coordinator is not found at first', async () => {
    const target = await scratchTopic();
    const transactions = await Transactions.fence(connect(), uniqueName());
    await transactions.send([shipment(target, 'a')]);
    const lookUps = loseNextAnswer('GroupCoordinator');
    await commit(transactions, target);
    expect(lookUps.length).toBeGreaterThan(1);
    await eventually(() => valuesIn(target)).toEqual(['a']);
  });

  it('takes 150,000 records for one partition in one call, in batches that fit the broker', async () => {
    const target = await scratchTopic();
    const values = Array.from({ length: 150_000 }, (_, index) => String(index));
    const records = values.map((value) => ({ value: Buffer.from(value) }));
    await (await Producer.open(connect())).send([{ ...target, records }]);
    expect((await valuesIn(target)).join()).toBe(values.join());
  });

  it('fences the earlier holder of an id, and drops its open transaction', async () => {
    const [target, id, group] = [await scratchTopic(), uniqueName(), uniqueName()];
    const zombie = await Transactions.fence(connect(), id);
    await zombie.send([shipment(target, 'zombie')]);
    const owner = await Transactions.fence(connect(), id);
    const offsets = (offset) => [{ ...target, offset, metadata: `at ${offset}` }];
    await expect(zombie.commit(group, offsets(1))).rejects.toMatchObject({ type: 'INVALID_PRODUCER_EPOCH' });
    await owner.send([shipment(target, 'owner')]);
    await owner.commit(group, offsets(2));
    await Transactions.fence(connect(), id);
    expect(await valuesIn(target)).toEqual(['owner']);
    expect(await groupOffsets(connect(), group, [target])).toEqual(offsets(2));
  });
});

describeOnKafka('reading', () => {
  it('hides overlapping aborted transactions, which the stock consumer leaks', async () => {
    const target = await scratchTopic();
    const [outer, inner] = [
      await Transactions.fence(connect(), uniqueName()),
      await Transactions.fence(connect(), uniqueName()),
    ];
    await outer.send([shipment(target, 'aborted last')]);
    await inner.send([shipment(target, 'aborted first')]);
    await inner.abort();
    await inner.send([shipment(target, 'kept')]);
    await outer.abort();
    await outer.send([shipment(target, 'end')]);
    await commit(inner, target);
    await commit(outer, target);
    await eventually(() => valuesIn(target)).toEqual(['kept', 'end']);
    expect(await stockConsumerReads(target, 'end')).toContain('aborted last');
  });

  it('does not take a key of four zero bytes for an abort marker, as the stock consumer does', async () => {
    const target = await scratchTopic();
    const transactions = await Transactions.fence(connect(), uniqueName());
    await transactions.send([shipment(target, '\0\0\0\0', 'aborted')]);
    await transactions.abort();
    await transactions.send([shipment(target, 'end')]);
    await commit(transactions, target);
    await eventually(() => valuesIn(target)).toEqual(['end']);
    expect(await stockConsumerReads(target, 'end')).toContain('aborted');
  });

  it('passes a batch that compaction has emptied', async () => {
    const target = await scratchTopic({
      'cleanup.policy': 'compact',
      'segment.ms': 1,
      'min.cleanable.dirty.ratio': 0,
    });
    const connection = connect();
    const [first, second] = [await Producer.open(connect()), await Producer.open(connect())];
    // The cleaner keeps the header of a producer's last batch. Here all its records are overwritten.
    await first.send([shipment(target, 'a', 'b')]);
    await setTimeout(10);
    await second.send([shipment(target, 'a', 'b')]);
    await setTimeout(10);
    await second.send([shipment(target, 'c')]);
    await eventually(() => valuesIn(target)).toEqual(['a', 'b', 'c']);

    // At most one byte, so that the broker returns that batch alone, as it does at the end of a segment.
    const { messages } = await connection.request(async (session) => {
      const topics = [{ topic: target.topic, partitions: [{ partition: 0, fetchOffset: '0', maxBytes: 1 }] }];
      const { responses } = await (await session.leader(target.topic, 0)).fetch({ topics, maxBytes: 1 });
      return responses[0].partitions[0];
    });
    expect(messages, "kafkajs's decoder leaves nothing to advance by").toEqual([]);
    expect(await fetchFrom(connection, target, 0, 1, 1)).toMatchObject({ records: [], next: 2 });
  });

  it('outwaits a dead leader on its first request, once another broker has answered', async () => {
    const source = await scratchTopic();
    let attempts = 0;
    // Their pauses add up to more than a wrong address is given.
    interceptRequests(async (request, send) => {
      if (request.apiName !== 'Fetch' || ++attempts > 12) return send();
      throw new kafkajs.KafkaJSConnectionError('the leader is dead');
    });
    expect(await fetchFrom(connect(), source, 0, 0)).toMatchObject({ records: [] });
  });

  it('arms no timer on a connection with nothing to send', async () => {
    const connection = connect();
    await fetchFrom(connection, await scratchTopic(), 0, 0);
    const wakes = vi.spyOn(RequestQueue.prototype, 'checkPendingRequests');
    await setTimeout(100);
    expect(wakes).not.toHaveBeenCalled();
  });
});
