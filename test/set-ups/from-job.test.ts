/** `export --graph` and `init --from-job`, for each kind of graph and of source. */

import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { deleteRecordsBelow, offsetAt } from '../../connectors/kafka/client/offsets.js';
import { findJob } from '../../connectors/kafka/job/job.js';
import { drainStep } from '../../connectors/kafka/runner/deployment/drain.js';
import { KafkaJob } from '../../kafka.js';
import { brokers } from '../kafka/support/broker.js';
import {
  commandJob,
  connect,
  parseLines,
  produce,
  scratchTopic,
  startWorker,
} from '../kafka/support/jobs.js';
import { canonical } from '../support/brute-force.js';
import { run, scratchFolder } from '../support/command.js';
import { simulatedDatabase } from '../support/database.js';
import { applyToSides, dressed, expectAnswer, weightedEdges } from '../support/questions.js';
import { seeded } from '../support/random.js';
import { randomChanges } from '../support/streams.js';
import { json } from './support.js';

const { file } = scratchFolder();
const JSONL = ['--output-format', 'jsonl'];
const FIELDS = { nodeField: 'member', dimensionField: 'item' };

async function newJob(options) {
  const command = commandJob();
  const job = await KafkaJob.init({ brokers, job: command.name, ...options });
  const work = () => {
    const stopping = new AbortController();
    const running = job.run({ signal: stopping.signal, logLevel: 'silent' });
    const stop = () => (stopping.abort(), running);
    onTestFinished(stop);
    return stop;
  };
  return { command, job, work, name: command.name };
}

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

const edgesOf = async ({ job }) =>
  (await all(job.edges())).map(({ node, dimension, weight = 1 }) => [node, dimension, weight]).sort();
const rowsOf = async ({ job }) => (await job.wait(), all(job.pairs()));

/** As `join` would read a dump of the table. */
function graphOf(database, { weightColumn }, erased) {
  const graph = new Map();
  for (const { member, item, stars } of database.rows().filter(({ item }) => item !== erased)) {
    const set = graph.set(member, graph.get(member) ?? new Map()).get(member);
    set.set(item, weightColumn ? (set.get(item) ?? 0) + stars : 1);
  }
  return graph;
}

it.each([
  ['a serial key', { keyColumns: ['id'] }, {}],
  [
    'a shared key and weights',
    { keyColumns: ['member'], whole: true },
    { weightColumn: 'stars', window: '1d' },
  ],
])(
  'a table with %s is taken over while it changes, after its topic has lost its start',
  async (_, keys, options) => {
    const [random, source] = [seeded(4), await scratchTopic()];
    const more = () => ({ stars: 1 + random.below(5) });
    const database = simulatedDatabase(random, { ...keys, nodes: 25, dimensions: 12, more });
    const old = await newJob({
      ...FIELDS,
      ...options,
      sourceTopic: source.topic,
      sourceFormat: 'debezium',
      partitions: 2,
    });
    const stop = old.work();
    await produce(source, database.change(600));
    await old.job.wait();
    await deleteRecordsBelow(connect(), source, await offsetAt(connect(), source, 'end'));
    expect(await edgesOf(old)).toEqual(weightedEdges(graphOf(database, options)).sort());

    let flowing = true;
    const flow = (async () => {
      while (flowing) await produce(source, database.change(8)).then(() => setTimeout(20));
    })();
    await setTimeout(300);
    const during = await newJob({ fromJob: old.name, topK: 4, partitions: 3 });
    flowing = false;
    await flow;
    await stop();

    // Now events wait before each of the old job's steps.
    const found = await findJob(connect(), { job: old.name });
    for (const stages of [['source', 'table'], ['source']]) {
      await produce(source, database.change(100));
      const worker = startWorker(found, { stages });
      for (const name of stages)
        await drainStep(
          found,
          found.steps.find((step) => step.name === name),
          connect(),
          () => true,
        );
      await worker.stop();
      if (stages.includes('table'))
        expect(await edgesOf(old)).toEqual(weightedEdges(graphOf(database, options)).sort());
    }
    await produce(source, database.change(50));
    const behind = await newJob({ fromJob: old.name, topK: 4, partitions: 1 });
    await old.job.delete({ keepChanges: true });

    const jobs = [during, behind];
    for (const { work } of jobs) work();
    await produce(source, database.change(200));
    for (const each of jobs) {
      expect(expectAnswer(await rowsOf(each), [graphOf(database, options)], { topK: 4 })).toBeGreaterThan(50);
      expect(each.job.warnings).toEqual([]);
    }
    // A row that was counted twice, or never copied, would stay.
    await produce(source, database.empty());
    for (const each of jobs) {
      await each.job.wait();
      expect([await edgesOf(each), await each.command.deadLetters()]).toEqual([[], []]);
    }
  },
);

it('an erasure stands in a job that takes a table over, and in one made from that', async () => {
  const source = await scratchTopic();
  const database = simulatedDatabase(seeded(5), { keyColumns: ['id'] });
  await produce(source, database.grow(80));
  let last = await newJob({ ...FIELDS, sourceTopic: source.topic, sourceFormat: 'debezium', partitions: 2 });
  last.work();
  await last.job.wait();
  await last.job.send({ op: 'delete-dimension', dimension: 'd1' });
  await last.job.wait();
  last = await newJob({ fromJob: last.name, partitions: 3 });
  // That one has had no worker, so all that it was given still waits in its queues.
  last = await newJob({ fromJob: last.name, partitions: 1 });
  last.work();
  await last.job.wait();
  expect(await edgesOf(last)).toEqual(weightedEdges(graphOf(database, {}, 'd1')).sort());
  await produce(source, database.empty());
  await last.job.wait();
  expect(await edgesOf(last)).toEqual([]);
});

it('rows that still wait to be copied keep their counts in a further job', async () => {
  const source = await scratchTopic({}, 2);
  const row = (id, value) => ({ key: json({ id }), value: value && json(value) });
  const edge = { member: 'ann', item: 'fig' };
  // Partition 0 stays at offset 0, which is also what a copied row says of itself.
  const send = (...records) => produce({ ...source, partition: 1 }, records);
  await send(row(1, edge), row(2, edge));
  let last = await newJob({ ...FIELDS, sourceTopic: source.topic, sourceFormat: 'table', partitions: 1 });
  last.work();
  await last.job.wait();
  for (const partitions of [2, 1]) last = await newJob({ fromJob: last.name, partitions });
  last.work();
  for (const [id, left] of [
    [1, 1],
    [2, 0],
  ]) {
    await send(row(id, null));
    await last.job.wait();
    expect(await edgesOf(last)).toHaveLength(left);
  }
});

it('a weighted job of two sides is taken over, and join reads its export', async () => {
  const [random, sides, kind] = [seeded(6), [new Map(), new Map()], { weighted: true, twoSided: true }];
  const old = await newJob({ ...kind, partitions: 2 });
  const send = () => {
    const changes = dressed(randomChanges(random, { count: 300, nodes: 20, dimensions: 12 }), random, kind);
    for (const change of changes) applyToSides(sides, change);
    return old.job.send(changes);
  };
  old.work();
  await send();
  await old.job.wait();
  const fresh = await newJob({ fromJob: old.name, topK: 3, measure: 'jaccard', partitions: 3 });
  fresh.work();
  await send();
  const question = { ...kind, topK: 3, measure: 'jaccard' };
  expect(expectAnswer(await rowsOf(fresh), sides, question)).toBeGreaterThan(20);

  const paths = [file('first.csv'), file('against.parquet')];
  for (const [at, side] of ['first', 'against'].entries())
    await fresh.command.succeed(['export', '--graph', '--side', side, '-o', paths[at]]);
  const flags = ['--weight-column', 'weight', '--top-k', 3, '--measure', 'jaccard', ...JSONL];
  expectAnswer(
    parseLines((await run(['join', paths[0], '--against', paths[1], ...flags])).stdout),
    sides,
    question,
  );
  expect(await fresh.command.attempt(['export', '--graph'])).toMatchObject({
    stdout: expect.stringMatching(/^node,dimension,weight,side\n/),
    stderr: expect.stringMatching(/export each with --side[^]*--weight-column weight/),
  });
  await expect(newJob({ fromJob: old.name, weighted: false })).rejects.toThrow('weighted must be as in job');
});

it("a table of texts, matched against a list under a window, is taken over with its rows' times", async () => {
  const source = await scratchTopic();
  const day = (number) => `2020-01-${number}T00:00:00.000Z`;
  const put = (key, member, item, number) =>
    produce(source, [{ key, value: item && json({ member, item, at: day(number) }) }]);
  const old = await newJob({
    ...{ ...FIELDS, sourceTopic: source.topic, sourceFormat: 'table', sourceSide: 'against' },
    ...{ tokens: 'char:3', twoSided: true, window: '10d', timeColumn: 'at', partitions: 2 },
  });
  old.work();
  await put('1', 'a', 'Acme Tools', 11);
  await put('2', 'b', 'Bolt & Sons', 15);
  await put('3', 'c', 'Bolt Tools', 15);
  await old.job.send({ op: 'set', node: 'q', text: 'acme bolt sons tools', time: day(16) });
  await old.job.wait();
  const fresh = await newJob({ fromJob: old.name, topK: 5, partitions: 1 });
  fresh.work();
  expect((await rowsOf(fresh)).map(({ neighbor }) => neighbor).sort()).toEqual(['a', 'b', 'c']);
  await put('2', 'b', 'Sons of Acme', 22);
  await put('3', 'c', null);

  const flags = ['--top-k', 5, ...JSONL];
  const joined = async (...args) => canonical(parseLines((await run(['join', ...args, ...flags])).stdout));
  const texts = [
    file('q.csv', 'id,text\nq,acme bolt sons tools\n'),
    file('b.csv', 'id,text\nb,Sons of Acme\n'),
  ];
  const expected = await joined(texts[0], '--against', texts[1], '--tokens', 'char:3', '--header');
  expect([canonical(await rowsOf(fresh)), expected.length]).toEqual([expected, 1]);
  const [first, against] = [
    await fresh.command.attempt(['export', '--graph', '--side', 'first']),
    await fresh.command.attempt(['export', '--graph', '--side', 'against']),
  ];
  expect(first.stderr).toContain('read them without --tokens');
  expect(against.stdout).toContain(day(22));
  expect(
    await joined(file('first.csv', first.stdout), '--against', file('against.csv', against.stdout)),
  ).toEqual(expected);
});
