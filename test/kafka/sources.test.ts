import avro from 'avsc';
import kafkajs from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { deleteTopics, existingTopics } from '../../connectors/kafka/client/admin.js';
import { openJob } from '../../connectors/kafka/job/job.js';
import { bruteForce, canonical, setsOf } from '../support/brute-force.js';
import { scratchFolder } from '../support/command.js';
import { eventsOf, finalEdges } from '../support/debezium.js';
import { framed, startFakeRegistry } from '../support/fake-registry.js';
import { seeded } from '../support/random.js';
import { brokers, describeOnKafka } from './support/broker.js';
import {
  commandJob,
  connect,
  eventually,
  parseLines,
  produce,
  recordsIn,
  scratchTopic,
  startWorker,
} from './support/jobs.js';

const { file } = scratchFolder();
const ROW = {
  type: 'record',
  name: 'Row',
  fields: [
    { name: 'item', type: 'long' },
    { name: 'member', type: ['null', 'string'] },
  ],
};
const avroRow = (member, item) => avro.Type.forSchema(ROW).toBuffer({ member, item });
const from = ({ topic }) => ['--source-topic', topic, '--node-field', 'member', '--dimension-field', 'item'];

async function expectResult(job, edges) {
  const expected = canonical(bruteForce(setsOf(edges)));
  expect(expected).not.toEqual([]);
  expect(canonical(parseLines(await job.settled('--output-format', 'jsonl')))).toEqual(expected);
}

describeOnKafka("the user's own topic", () => {
  it("follows real Debezium's events, beside the changes topic, and is itself left alone", async () => {
    const source = await scratchTopic();
    // Two of the tables have the same ids, so one's keys are told apart.
    const likes = eventsOf('likes').map(({ key, value }) => ({
      key: key && String(key).replace('{', '{"of":"likes",'),
      value,
    }));
    const events = [...eventsOf('follows', 'with-schemas'), ...eventsOf('purchases'), ...likes];
    await produce(source, events);
    const job = commandJob();
    await job.succeed(['init', '--partitions', 2, ...from(source), '--source-format', 'debezium']);
    const opened = await openJob({ brokers: brokers.split(','), job: job.name });
    opened.connection.close();
    const worker = startWorker(opened, { trimSeconds: 0 });
    expect(await job.attempt(['wait', '--quiet'])).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/warning: records that could not be applied are in .*truncate/),
    });

    const letters = await job.deadLetters();
    expect(
      letters.map(({ headers }) => [String(headers['lsf-join.topic']), String(headers['lsf-join.reason'])]),
    ).toEqual([[source.topic, expect.stringMatching(/truncate/)]]);
    // What a truncate could not withdraw is mended by hand.
    await job.send(
      [
        ['1', '11'],
        ['3', '10'],
      ].map(([node, dimension]) => ({ op: 'remove', node, dimension })),
    );
    await expectResult(job, [...finalEdges.follows, ...finalEdges.purchases]);

    await worker.stop();
    await job.succeed(['delete', '--yes']);
    expect(await recordsIn(source)).toHaveLength(events.length);
  });

  it('reads Avro rows however they are keyed and spread, and partitions that are added later', async () => {
    const { topic } = await scratchTopic({}, 2);
    const job = commandJob();
    await job.succeed(['init', ...from({ topic }), '--source-schema', file('row.avsc', JSON.stringify(ROW))]);
    job.worker();
    job.worker('--stage', 'ingest');
    const random = seeded(7);
    const edges = [];
    const sendRows = (partition) => {
      const rows = Array.from({ length: 60 }, () => [`n${random.below(30)}`, random.skewed(40)]);
      edges.push(...rows);
      const keys = [null, 'text', Buffer.alloc(4), Buffer.alloc(8)];
      return produce(
        { topic, partition },
        rows.map((row) => ({ key: random.pick(keys), value: avroRow(...row) })),
      );
    };
    for (const partition of [0, 1]) await sendRows(partition);
    await expectResult(job, edges);

    const admin = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: 0 }).admin();
    await admin.connect();
    await admin.createPartitions({ topicPartitions: [{ topic, count: 4 }] });
    await admin.disconnect();
    await eventually(async () => (await job.status()).stages[0].partitions.length).toBe(4);
    for (const partition of [2, 3]) await sendRows(partition);
    await expectResult(job, edges);
  });

  it('must exist, and is fixed with the job', async () => {
    const job = commandJob();
    expect((await job.attempt(['init', ...from({ topic: 'absent' })])).stderr).toMatch(
      /must name a topic that exists/,
    );
    expect(await existingTopics(connect(), [job.names.definition])).toEqual([]);
    const source = await scratchTopic();
    const flags = ['init', '--partitions', 1, ...from(source)];
    await job.succeed(flags);
    await job.succeed([...flags, '--source-format', 'rows']);
    expect((await job.attempt([...flags, '--source-format', 'debezium'])).stderr).toMatch(
      /--source-format rows, not debezium/,
    );

    await deleteTopics(connect(), [source.topic]);
    let log = '';
    job.worker().child.stderr.on('data', (chunk) => (log += chunk));
    await eventually(() => log).toContain(`the topic ${source.topic} does not exist`);
  });
});

describeOnKafka('a schema registry', () => {
  it('frames input and output, and its outage only delays records', async () => {
    const registry = await startFakeRegistry();
    onTestFinished(registry.stop);
    const [job, source] = [commandJob(), await scratchTopic()];
    await job.succeed(['init', '--partitions', 1, ...from(source), '--schema-registry', registry.url]);
    const registered = (channel) => {
      const [id] = registry.subjects.get(`${job.names.topic(channel)}-value`);
      return { id, type: avro.Type.forSchema(JSON.parse(registry.schemaOf(id).schema)) };
    };
    const [change, pair] = ['changes', 'pairs'].map(registered);
    await produce(source, [{ value: framed(registry.add('rows-value', { schema: ROW }), avroRow('a', 7)) }]);
    await produce(job.input, [
      { value: framed(change.id, change.type.toBuffer({ op: 'add', node: 'b', dimension: '7' })) },
    ]);

    registry.outage = 503;
    let log = '';
    job.worker().child.stderr.on('data', (chunk) => (log += chunk));
    await eventually(() => log).toMatch(/schema registry at .* 503/);
    registry.outage = undefined;
    await job.succeed(['wait']);
    registry.stop();

    await expectResult(job, [
      ['a', '7'],
      ['b', '7'],
    ]);
    expect(await job.deadLetters()).toEqual([]);
    const [{ value }] = await recordsIn({ topic: job.names.topic('pairs'), partition: 0 });
    expect(value).toEqual(
      framed(pair.id, pair.type.toBuffer({ node: 'a', neighbor: 'b', score: 1, overlap: 1 })),
    );
  });
});
