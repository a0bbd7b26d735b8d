import { expect, it, onTestFinished } from 'vitest';
import { createTopics } from '../../connectors/kafka/client/admin.js';
import { deleteRecordsBelow } from '../../connectors/kafka/client/offsets.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { alterConfig } from '../../connectors/kafka/client/topic-config.js';
import { startJavaCluster } from '../../deploy/broker/java-cluster.js';
import { commandJob, connect, eventually, produce, recordsIn, scratchTopic } from '../kafka/support/jobs.js';
import { adminOf, expectResult, from, jobOn, json, randomEdges, rowsOf, watched } from './support.js';

it('a job outlives its offsets, and stops if its source has expired meanwhile', async () => {
  const cluster = await startJavaCluster({
    properties: {
      'offsets.retention.minutes': 1,
      'offsets.retention.check.interval.ms': 500,
      'log.retention.check.interval.ms': 500,
      'log.initial.task.delay.ms': 0,
    },
  });
  onTestFinished(() => cluster.stop());
  const [connection, admin] = [connect(cluster.brokers), await adminOf(cluster.brokers)];
  const [whole, expired] = await Promise.all(
    ['whole', 'expired'].map(async (topic) => {
      const job = jobOn(cluster.brokers);
      const send = async (edges) =>
        (await Producer.open(connection.another())).send([{ topic, partition: 0, records: rowsOf(edges) }]);
      await createTopics(connect(cluster.brokers), [{ topic, partitions: 1, config: {} }]);
      await job.succeed(['init', '--partitions', 1, '--top-k', 3, ...from({ topic })]);
      const worker = watched(job.worker());
      await send(randomEdges(1));
      await expectResult(job, randomEdges(1), { topK: 3 });
      await worker.stop();
      await send(randomEdges(2));
      return job;
    }),
  );
  await alterConfig(connection, 'expired', { 'retention.ms': 1 });
  await eventually(async () => (await admin.listGroups()).groups).toEqual([]);

  whole.worker();
  await expectResult(whole, [...randomEdges(1), ...randomEdges(2)], { topK: 3 });
  expect((await whole.status()).changes).toBe(120);

  const lost =
    /input was lost: partition 0 of expired holds offsets 120 to 120, and the job had reached 60\. Load a new job/;
  expect(await expired.attempt(['wait', '--timeout', 20])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(lost),
  });
  expect(await expired.worker().finished).toMatchObject({ code: 1, stderr: expect.stringMatching(lost) });

  // The way on that the message names.
  await admin.setOffsets({
    groupId: expired.names.group('source'),
    topic: 'expired',
    partitions: [{ partition: 0, offset: '120' }],
  });
  expired.worker();
  await expectResult(expired, randomEdges(1), { topK: 3 });
});

it('a first read of a topic that has lost its start warns', async () => {
  const [job, source] = [commandJob(), await scratchTopic()];
  await produce(source, rowsOf(randomEdges(1)));
  await deleteRecordsBelow(connect(), source, 5);
  expect((await job.attempt(['init', '--partitions', 1, ...from(source)])).stderr).toMatch(
    /has lost its first records/,
  );
  const worker = watched(job.worker());
  await eventually(() => worker.log).toMatch(/"offset":5.*the topic has lost its start/);
});

it.each([
  ['applies its tombstone', 86_400_000],
  ['stops if its tombstone may be gone too', 1],
])('after a delete has been compacted away, a worker %s', async (_, kept) => {
  const source = await scratchTopic({
    'cleanup.policy': 'compact',
    'segment.ms': 1,
    'min.cleanable.dirty.ratio': 0,
    'delete.retention.ms': kept,
  });
  const job = commandJob();
  const event = (op, id, member) => ({
    key: json({ id }),
    value: json({ op, after: member && { id, member, item: 'x' } }),
  });
  await produce(source, [event('c', 1, 'a'), event('c', 2, 'b'), event('c', 3, 'c')]);
  await job.succeed(['init', '--partitions', 1, ...from(source, 'debezium')]);
  const worker = watched(job.worker());
  await job.succeed(['wait']);
  await worker.stop();
  await produce(source, [event('d', 1, null), { key: json({ id: 1 }), value: null }]);
  // Only a closed segment is compacted.
  await eventually(async () => {
    await produce(source, [event('u', 3, 'c')]);
    return (await recordsIn(source)).some(({ offset }) => offset === 3);
  }).toBe(false);

  const { finished } = job.worker();
  if (kept === 1)
    expect((await finished).stderr).toMatch(
      /input was lost: .* compacted from offset 3 on.* delete.retention.ms/,
    );
  else
    await expectResult(job, [
      ['b', 'x'],
      ['c', 'x'],
    ]);
});
