/** Topics that others have made or changed, and what surrounds a worker. */
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { createTopics, partitionCount } from '../../connectors/kafka/client/admin.js';
import { fetchFrom } from '../../connectors/kafka/client/fetch.js';
import { deleteRecordsBelow } from '../../connectors/kafka/client/offsets.js';
import { alterConfig } from '../../connectors/kafka/client/topic-config.js';
import { readLatest } from '../../connectors/kafka/runner/messages/latest-values.js';
import { freePorts } from '../../deploy/broker/settings.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { brokers } from '../kafka/support/broker.js';
import { interceptRequests } from '../kafka/support/intercept.js';
import { commandJob, connect, eventually, produce, recordsIn, scratchTopic } from '../kafka/support/jobs.js';
import { framed, startFakeRegistry } from '../support/fake-registry.js';
import { addsOf, adminOf, expectResult, from, json, randomEdges, settingOf, watched } from './support.js';

it('partitions that are added to the changes topic are read', async () => {
  const job = commandJob();
  await job.succeed(['init', '--partitions', 1]);
  job.worker();
  await (
    await adminOf(brokers)
  ).createPartitions({ topicPartitions: [{ topic: job.input.topic, count: 3 }] });
  await eventually(() => partitionCount(connect(), job.input.topic)).toBe(3);
  const parts = [0, 1, 2].map((seed) => randomEdges(seed));
  for (const [partition, edges] of parts.entries())
    await produce(
      { ...job.input, partition },
      addsOf(edges).map((add) => ({ value: json(add) })),
    );
  await expectResult(job, parts.flat());
});

it("a topic's settings are mended at init and at a worker's start, unless records are gone", async () => {
  const [job, admin] = [commandJob(), await adminOf(brokers)];
  const [pairs, edits] = ['pairs', 'edits'].map((name) => job.names.topic(name));
  await createTopics(connect(), [{ topic: pairs, partitions: 1, config: {} }]);
  expect((await job.attempt(['init', '--partitions', 1])).stderr).toContain(
    `${pairs} has cleanup.policy=delete`,
  );
  await eventually(() => settingOf(admin, pairs, 'cleanup.policy')).toBe('compact');

  await alterConfig(connect(), edits, { 'retention.ms': 1000, 'max.message.bytes': 2 ** 19 });
  const worker = watched(job.worker());
  await job.send(addsOf(randomEdges(1)));
  await expectResult(job, randomEdges(1));
  expect(worker.log).toContain(`${edits} has retention.ms=1000, max.message.bytes=524288`);
  expect(await settingOf(admin, edits, 'retention.ms')).toBe('-1');
  await worker.stop();

  await alterConfig(connect(), pairs, { 'cleanup.policy': 'delete' });
  await eventually(() => deleteRecordsBelow(connect(), { topic: pairs, partition: 0 }, 1)).toBeUndefined();
  expect((await job.worker().finished).stderr).toContain(
    `${pairs} has cleanup.policy=delete, and records of it have expired`,
  );
});

it("a topic with an earlier job's records is refused", async () => {
  const job = commandJob();
  const topic = job.names.topic('pairs');
  await createTopics(connect(), [{ topic, partitions: 1, config: { 'cleanup.policy': 'compact' } }]);
  await produce({ topic, partition: 0 }, [{ key: 'old', value: json(1) }]);
  expect((await job.attempt(['init', '--partitions', 1])).stderr).toContain(
    `${topic} has records of an earlier job`,
  );
});

it("another job's changes are refused as a source", async () => {
  const other = commandJob();
  await other.succeed(['init', '--partitions', 1]);
  expect((await commandJob().attempt(['init', ...from(other.input)])).stderr).toMatch(
    /not another job's changes/,
  );
});

it('a write that is too large names its topic', async () => {
  const job = commandJob();
  await job.succeed(['init', '--partitions', 1]);
  await alterConfig(connect(), job.input.topic, { 'max.message.bytes': 100 });
  const load = () => job.attempt(['load', '-'], `${'a'.repeat(200)}\tx\n`);
  await eventually(async () => (await load()).stderr).toMatch(`partition 0 of ${job.input.topic}: `);
});

it("a worker warns of a variable that differs from the job's question", async () => {
  const job = commandJob();
  await job.succeed(['init', '--partitions', 1, '--top-k', 10]);
  const worker = watched(job.background(['run'], { LSF_JOIN_TOP_K: '20', LSF_JOIN_PARTITIONS: '1' }));
  await eventually(() => worker.log).toContain('assigned');
  expect(worker.log.match(/LSF_JOIN_[^.]*/g)).toEqual([
    'LSF_JOIN_TOP_K=20 is ignored: the job has --top-k 10',
  ]);
});

it('export warns while workers catch up', async () => {
  const job = commandJob();
  await job.succeed(['init', '--partitions', 1]);
  const worker = job.worker('--session-timeout', 60);
  await job.untilWorkers(1);
  worker.child.kill('SIGSTOP');
  await job.send(addsOf(randomEdges(1)));
  expect((await job.attempt(['export'])).stderr).toMatch(/the result is behind: route/);
});

it.each(['gzip', 'snappy', 'lz4'])('a job with a prefix and topic settings writes %s', async (codec) => {
  const job = commandJob(undefined, { LSF_JOIN_PREFIX: 'team.similar', LSF_JOIN_COMPRESSION: codec });
  const topic = `team.similar.${job.name}.pairs`;
  await job.succeed(['init', '--partitions', 1, '--topic-config', 'segment.ms=7200000']);
  expect(await settingOf(await adminOf(brokers), topic, 'segment.ms')).toBe('7200000');
  const worker = watched(job.worker());
  const edges = randomEdges(1, 300).map(([node, dimension]) => [node.repeat(30), dimension]);
  await job.send(addsOf(edges));
  await expectResult(job, edges);
  // The codec is in the attributes of a fetch's first batch.
  let sent = 0;
  interceptRequests(async (request, send) => {
    const answer = await send();
    if (request.apiName === 'Fetch') sent = answer.bytes.readInt16BE(21) & 7 || sent;
    return answer;
  });
  for (const { offset } of (await recordsIn({ topic, partition: 0 })).slice(-9))
    await fetchFrom(connect(), { topic, partition: 0 }, offset, 0);
  expect(['none', 'gzip', 'snappy', 'lz4'][sent]).toBe(codec);
  await worker.stop();
  await job.succeed(['delete', '--yes']);
});

it('a registry that is down shows in the probe and in the status', async () => {
  const registry = await startFakeRegistry();
  onTestFinished(registry.stop);
  const [job, source, [port]] = [commandJob(), await scratchTopic(), await freePorts(1)];
  await job.succeed(['init', '--partitions', 1, ...from(source), '--schema-registry', registry.url]);
  const id = registry.add('rows', { schema: '{}', schemaType: 'JSON' });
  await produce(source, [{ value: framed(id, json({ member: 'a', item: 'x' })) }]);
  registry.outage = 503;
  job.worker('--probe-port', port);
  const ready = async () => (await fetch(`http://127.0.0.1:${port}/readyz`)).text();
  await eventually(() => job.succeed(['status'])).toMatch(/source 0 is failing: the schema registry .* 503/);
  for (let look = 0; look < 20; look++, await setTimeout(50))
    expect(await ready()).toMatch(/source 0 is failing: the schema registry/);
  registry.outage = undefined;
  await job.succeed(['wait']);
  await eventually(ready).toMatch(/^ok/);
  expect(await job.succeed(['status'])).not.toMatch(/failing/);
});

it('a registry that has lost its schemas is noticed, and init mends the result', async () => {
  const registry = await startFakeRegistry();
  onTestFinished(registry.stop);
  const job = commandJob();
  const init = ['init', '--partitions', 1, '--schema-registry', registry.url];
  await job.succeed(init);
  const worker = watched(job.worker());
  await job.send(addsOf(randomEdges(1)));
  await expectResult(job, randomEdges(1));
  await worker.stop();

  registry.forget();
  for (const schema of ['"int"', '"long"']) registry.add('other', { schema });
  expect((await job.worker().finished).stderr).toMatch(/registry has lost the id .* run kafka init again/);
  await job.succeed(init);
  job.worker();
  await job.send(addsOf(randomEdges(2, 3)));
  await expectResult(job, [...randomEdges(1), ...randomEdges(2, 3)]);
  const latest = await readLatest(connect(), { topic: job.names.topic('pairs'), partition: 0 });
  const ids = new Set(Array.from(latest.entries(), ([, value]) => value.readUInt32BE(1)));
  expect([...ids].map((id) => registry.schemaOf(id).schema)).toEqual([
    JSON.stringify(JSON.parse(codecs.pair.schema.text)),
  ]);
});

it('baggage reaches the output, and a collector that is down is not waited for', async () => {
  const [job, [port]] = [commandJob(), await freePorts(1)];
  await job.succeed(['init', '--partitions', 1]);
  const worker = watched(
    job.background(['run'], { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}` }),
  );
  const headers = { traceparent: `00-${'1'.repeat(32)}-${'2'.repeat(16)}-01`, baggage: 'tenant=7' };
  await produce(
    job.input,
    addsOf([
      ['a', 'x'],
      ['b', 'x'],
    ]).map((add) => ({ value: json(add), headers })),
  );
  await job.succeed(['wait']);
  await worker.stop();
  expect(worker.log).toContain('the collector did not take the last of it in time');
  const [pair] = await recordsIn({ topic: job.names.topic('pairs'), partition: 0 });
  expect(String(pair.headers.baggage)).toBe('tenant=7');
});
