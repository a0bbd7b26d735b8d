/** PostgreSQL, Debezium and Apicurio, set up by the recipe in docs/sources.md. */
import { readFileSync } from 'node:fs';
import avro from 'avsc';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { createTopics, deleteTopics } from '../../connectors/kafka/client/admin.js';
import { readLatest } from '../../connectors/kafka/runner/messages/latest-values.js';
import { brokers } from '../kafka/support/broker.js';
import { commandJob, connect, eventually, parseLines, recordsIn, uniqueName } from '../kafka/support/jobs.js';
import { watched } from '../set-ups/support.js';
import { canonical } from '../support/brute-force.js';
import { run, scratchFolder } from '../support/command.js';
import { seeded } from '../support/random.js';
import { startApicurio } from './support/apicurio.js';
import { startConnect } from './support/connect.js';
import { startPostgres } from './support/postgres.js';

const MANUAL = readFileSync('docs/sources.md', 'utf8');
const blocksOf = (language) =>
  Array.from(MANUAL.matchAll(new RegExp(`\`\`\`${language}\n([^\`]*)`, 'g')), ([, text]) => text);
const [CONNECTOR, AVRO] = blocksOf('json').map((text) => JSON.parse(text));
const [TABLE, FOR_AVRO] = blocksOf('sql');
const INIT = blocksOf('sh')[0].replaceAll('\\\n', '').trim().split(/\s+/).slice(2);

const scratch = scratchFolder();
let postgres, registry, worker;
beforeAll(async () => {
  await Promise.all([
    startPostgres().then((started) => (postgres = started)),
    startApicurio().then((started) => (registry = started)),
    startConnect(brokers, scratch).then((started) => (worker = started)),
  ]);
});
afterAll(() => Promise.all([worker, registry, postgres].map((server) => server?.stop())));

function randomStatements(random, count) {
  const values = () =>
    `${random.below(25)}, ${random.below(12) === 0 ? 'NULL' : `'item ${random.skewed(20)}'`}`;
  const anyRow = () =>
    `WHERE id = (SELECT id FROM purchases ORDER BY md5(id || '${random.below(1000)}') LIMIT 1)`;
  const insert = () => `INSERT INTO purchases (member, item) VALUES (${values()})`;
  const kinds = [
    insert,
    insert,
    () => `UPDATE purchases SET (member, item) = (${values()}) ${anyRow()}`,
    () => `DELETE FROM purchases ${anyRow()}`,
  ];
  return Array.from({ length: count }, () => random.pick(kinds)());
}

/** The manual's table, connector and job, with a topic of three partitions. */
async function follow(converters, flags = []) {
  const [name, job, random] = [uniqueName().replace('-', '_'), commandJob(), seeded(1)];
  const topic = `${name}.public.purchases`;
  const change = (count) => postgres.sql(...randomStatements(random, count));
  await postgres.sql(
    'DROP TABLE IF EXISTS purchases',
    TABLE,
    ...('key.converter' in converters ? [FOR_AVRO] : []),
  );
  await change(200);
  await createTopics(connect(), [{ topic, partitions: 3, config: {} }]);
  const database = {
    'database.hostname': '127.0.0.1',
    'database.port': postgres.port,
    'database.user': 'postgres',
    'database.dbname': 'postgres',
  };
  await worker.add(name, {
    ...CONNECTOR,
    ...database,
    'topic.prefix': name,
    'slot.name': name,
    ...converters,
  });
  const connection = connect();
  onTestFinished(() => worker.remove(name).then(() => deleteTopics(connection, [topic])));
  await eventually(
    async () => (await recordsIn({ topic, partition: 0 })).length || worker.log.slice(-3000),
  ).toBeTypeOf('number');

  const init = [
    ...INIT.map((word) => ({ purchases: job.name, 'shop.public.purchases': topic })[word] ?? word),
    ...flags,
  ];
  await job.succeed(init);
  async function expectEqual() {
    const input = await postgres.sql('SELECT member, item FROM purchases WHERE item IS NOT NULL');
    const { stdout } = await run(['join', '-', '--header', '--top-k', 10, '--output-format', 'jsonl'], {
      input,
    });
    expect(parseLines(stdout).length).toBeGreaterThan(100);
    // `wait` cannot know of what Debezium has yet to send.
    await eventually(async () =>
      canonical(parseLines(await job.settled('--output-format', 'jsonl'))),
    ).toEqual(canonical(parseLines(stdout)));
    expect((await job.deadLetters()).map(({ headers }) => String(headers['lsf-join.reason']))).toEqual([]);
  }
  async function throughCrash() {
    const first = job.worker('--session-timeout', 2);
    await expectEqual();
    await Promise.all([change(400), change(20).then(() => first.child.kill('SIGKILL'))]);
    const second = watched(job.worker());
    await change(200);
    await expectEqual();
    return second;
  }
  return { job, init, throughCrash, expectEqual };
}

const withRegistry = (settings) =>
  Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, name.endsWith('.url') ? registry.ownUrl : value]),
  );

it('in JSON, the result equals a join of the table', async () => {
  await (await follow({})).throughCrash();
});

it("in Avro with Apicurio's own headers, likewise", async () => {
  await (await follow(withRegistry(AVRO), ['--schema-registry', registry.url])).throughCrash();
});

it("in Avro with Confluent's framing, likewise, and a registry that comes back empty is mended", async () => {
  const framing = { 'as-confluent': 'true', 'headers.enabled': 'false', 'use-id': 'contentId' };
  const converters = ['key', 'value'].flatMap((part) =>
    Object.entries(framing).map(([name, value]) => [`${part}.converter.apicurio.registry.${name}`, value]),
  );
  const { job, init, throughCrash, expectEqual } = await follow(
    { ...withRegistry(AVRO), ...Object.fromEntries(converters) },
    ['--schema-registry', registry.url],
  );
  const running = await throughCrash();

  await registry.restart();
  expect((await running.finished).stderr).toMatch(/registry has lost the id/);
  await job.succeed(init);
  job.worker();
  await expectEqual();
  const [[, value]] = (
    await readLatest(connect(), { topic: job.names.topic('neighbors'), partition: 0 })
  ).entries();
  const { schema } = await (await fetch(`${registry.url}/schemas/ids/${value.readUInt32BE(1)}`)).json();
  expect(avro.Type.forSchema(JSON.parse(schema)).fromBuffer(value.subarray(5)).neighbors).not.toEqual([]);
});
