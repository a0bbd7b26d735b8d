/** Jobs that the release made and left in mid-work, which today's workers take over. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeOnRelease, RELEASE, runOn, startOn } from '../release/support/builds.js';
import { changesOf, EDGES, jsonLinesOf, tsvOf } from '../release/support/inputs.js';
import { folderWith } from '../release/support/outcome.js';
import { applyChange, bruteForce, canonical, edgesOf, setsOf } from '../support/brute-force.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob, eventually, produce, recordsIn, scratchTopic } from './support/jobs.js';
import { recordsWaiting, stall } from './support/stalls.js';

const PARTITIONS = [0, 1, 2];
const FILTER = '--form systematic --alpha 0.25 --repetitions 16 --rows 2 --iterations 7 --seed 7';
/** The step that reads each queue. */
const READERS = {
  changes: 'route',
  edits: 'ingest',
  removed: 'ingest',
  adjacency: 'filter',
  buckets: 'join',
  matches: 'emit',
};
/** One partition of each queue stalls, and the others carry changes on to the next. */
const STALLED = { edits: 0, adjacency: 1, buckets: 2, matches: 0 };

const parseLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const asRecords = (values) => values.map((value) => ({ value: Buffer.from(JSON.stringify(value)) }));

async function released(line, options) {
  const { code, stdout, stderr } = await runOn(RELEASE, line.split(' '), options);
  expect(code, stderr).toBe(0);
  return stdout;
}

const embeddedRows = async (line, sets, cwd) =>
  parseLines(await released(`${line} - --output-format jsonl`, { input: tsvOf(edgesOf(sets)), cwd }));

/** `old` is the job under the release's command, and `today` the same job under today's. */
async function releasedJob(flags) {
  const today = commandJob();
  const env = { LSF_JOIN_BROKERS: brokers, LSF_JOIN_JOB: today.name };
  const named = (name) => `lsf-join.${today.name}.${name}`;
  const succeed = (line, input) => released(`kafka ${line}`, { env, input });
  const old = {
    named,
    succeed,
    status: async () => JSON.parse(await succeed('status --json')),
    queue: (name, partition = 0) => ({ topic: named(name), partition }),
    /** Returns the way to stop it. */
    start(command) {
      const { child, finished } = startOn(RELEASE, ['kafka', command], { env });
      onTestFinished(() => (child.kill('SIGKILL'), finished));
      return () => (child.kill('SIGTERM'), finished);
    },
  };
  await succeed(`init --partitions ${PARTITIONS.length} ${flags}`);
  return { old, today };
}

/** Stalls the queues, and lets `work` go as far as it can. */
async function withStalls(old, stalled, work) {
  const queues = Object.entries(stalled);
  const lift = await stall(queues.map(([name, partition]) => old.queue(name, partition)));
  const stopWorker = await work();
  const isStalled = (stage, at) =>
    queues.some(([name, partition]) => READERS[name] === stage && partition === at);
  await eventually(async () =>
    (await old.status()).stages.every(({ stage, partitions }) =>
      partitions.every(({ partition, lag }) => lag === 0 || isStalled(stage, partition)),
    ),
  ).toBe(true);
  expect((await stopWorker()).code).toBe(0);
  await lift();
}

/** The job really is as the test means to leave it, and today's status reads it as the release's does. */
async function expectLeftInMidWork({ old, today }, stalled, changelogs) {
  for (const [name, partition] of Object.entries({ ...stalled, changes: 0 })) {
    const waiting = () => recordsWaiting(old.named(READERS[name]), old.queue(name, partition));
    await eventually(waiting).toBeGreaterThan(0);
  }
  for (const changelog of changelogs.map((stage) => `${stage}-state`)) {
    const saved = await Promise.all(
      PARTITIONS.map((partition) => recordsIn(old.queue(changelog, partition))),
    );
    expect(saved.flat().length, changelog).toBeGreaterThan(3);
  }
  const [before, now] = await Promise.all([old.status(), today.status()]);
  expect(before.stages.filter(({ lag, workers }) => lag === 0 || workers > 0)).toEqual([]);
  expect(now).toMatchObject(before);
}

async function expectRows(today, expected) {
  expect(expected.length).toBeGreaterThan(10);
  expect(canonical(parseLines(await today.settled('--output-format', 'jsonl')))).toEqual(canonical(expected));
}

/** Returns a function that applies changes to the sets, and passes them on. */
const tracking = (sets) => (changes) => (changes.forEach((change) => applyChange(sets, change)), changes);

describeOnKafka('on Kafka', () => {
  describeOnRelease('a job that the release left in mid-work goes on to the right answer', () => {
    const ALL = ['ingest', 'join', 'emit'];

    test.each([
      ['--top-k 3', { topK: 3 }, ALL],
      // On the exact grid a pair has one partition, so emit has nothing to keep.
      ['--threshold 0.2 --measure jaccard', { threshold: 0.2, measure: 'jaccard' }, ['ingest', 'join']],
      [`--top-k 3 ${FILTER}`, undefined, ALL],
      [`--threshold 0.3 ${FILTER}`, undefined, ALL],
    ])('%s', async (flags, question, changelogs) => {
      const job = await releasedJob(flags);
      const { old, today } = job;
      const sets = setsOf(EDGES);
      const track = tracking(sets);
      const answer = () => (question ? bruteForce(sets, question) : embeddedRows(`join ${flags}`, sets));

      await old.succeed('load -', tsvOf(EDGES));
      const stopWorker = old.start('run');
      await old.succeed('wait');
      await withStalls(old, STALLED, async () => {
        await produce(old.queue('changes'), asRecords(track(changesOf(1, 60))));
        return stopWorker;
      });
      await old.succeed('load --changes -', jsonLinesOf(track(changesOf(2, 10))));
      await expectLeftInMidWork(job, STALLED, changelogs);

      today.worker();
      await expectRows(today, await answer());
      await produce(old.queue('changes'), asRecords(track(changesOf(3, 40))));
      await expectRows(today, await answer());
    });

    test('with a source topic', async () => {
      const source = await scratchTopic();
      const job = await releasedJob(
        `--top-k 3 --source-topic ${source.topic} --node-field who.id --dimension-field what`,
      );
      const { old, today } = job;
      const sets = new Map();
      const track = tracking(sets);
      const rowOf = ({ op, node, dimension }) => ({
        who: { id: node },
        what: dimension,
        __deleted: op === 'remove',
      });
      const sendRows = (changes) => produce(source, asRecords(track(changes).map(rowOf)));
      const edits = (seed, count) => changesOf(seed, count, ['add', 'remove']);

      await sendRows(EDGES.map(([node, dimension]) => ({ op: 'add', node, dimension })));
      const stopWorker = old.start('run');
      await old.succeed('wait');
      await withStalls(old, STALLED, () => sendRows(edits(1, 60)).then(() => stopWorker));
      await sendRows(edits(2, 10));
      // The two inputs have no order between them, so this is a node of its own.
      await produce(
        old.queue('changes'),
        asRecords(track([{ op: 'set', node: 'other', dimensions: ['d0', 'd1'] }])),
      );
      expect(await recordsWaiting(old.named('source'), source)).toBe(10);
      await expectLeftInMidWork(job, STALLED, ALL);

      today.worker();
      await expectRows(today, bruteForce(sets, { topK: 3 }));
      await sendRows(edits(3, 40));
      await expectRows(today, bruteForce(sets, { topK: 3 }));
    });

    test('with a matching half done', async () => {
      const flags = `--threshold 0.3 --rounds 2 ${FILTER}`;
      const job = await releasedJob(flags);
      const { old, today } = job;
      const stalled = { ...STALLED, removed: 0 };
      // A matching's graph is fixed before its first round, so the changes that wait add what is there.
      const addAgain = () =>
        produce(
          old.queue('changes'),
          asRecords(EDGES.map(([node, dimension]) => ({ op: 'add', node, dimension }))),
        );

      await old.succeed('load -', tsvOf(EDGES));
      const stopWorker = old.start('run');
      await eventually(async () => (await old.status()).lag).toBe(0);
      await stopWorker();
      // With no worker, the driver gets as far as calling the first round.
      const stopDriver = old.start('match');
      for (const partition of PARTITIONS)
        await eventually(() => recordsIn(old.queue('removed', partition))).toHaveLength(1);
      await stopDriver();
      await withStalls(old, stalled, () => addAgain().then(() => old.start('run')));
      await addAgain();
      await expectLeftInMidWork(job, stalled, ALL);

      const cwd = folderWith({});
      const expected = await embeddedRows(`match ${flags} --stats stats.json`, setsOf(EDGES), cwd);
      const { rounds } = JSON.parse(readFileSync(join(cwd, 'stats.json'), 'utf8'));
      today.worker();
      expect(parseLines(await today.succeed(['match', '--json']))).toMatchObject(
        rounds.map(({ activeNodes, ...figures }) => ({ active: activeNodes, ...figures })),
      );
      await expectRows(today, expected);
    });
  });
});
