import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { existingTopics } from '../../connectors/kafka/client/admin.js';
import { Producer } from '../../connectors/kafka/client/producer.js';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { findJob, possibleTopics } from '../../connectors/kafka/job/job.js';
import { applyChange, bruteForce, canonical, edgesOf, setsOf } from '../support/brute-force.js';
import { run, scratchFolder } from '../support/command.js';
import { seeded } from '../support/random.js';
import { randomChanges, setChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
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
const JSONL = ['--output-format', 'jsonl'];
const recordsOf = (values) => values.map((value) => ({ value: Buffer.from(JSON.stringify(value)) }));
const rowsOf = async (job) => canonical(parseLines(await job.settled(...JSONL)));
const sorted = (edges) => edges.map((edge) => JSON.stringify(edge)).sort();
const graphOf = async (job) => sorted(parseLines(await job.settled('--graph', ...JSONL)).map(Object.values));

describeOnKafka('a job made from another', () => {
  it('goes from top 2 to top 6 on other partitions while changes flow and workers die, and outlives it', async () => {
    const [old, fresh, third] = [commandJob(), commandJob(), commandJob()];
    await old.succeed(['init', '--top-k', 2, '--partitions', 2]);
    const [random, sets] = [seeded(11), new Map()];
    const producer = await Producer.open(connect());
    let next = 0;
    // Each wave has a node that no later one touches, so that no loss is covered up.
    const wave = (count) => {
      const changes = randomChanges(random, { count, nodes: 60, dimensions: 25, erasures: 0.005 });
      changes.push({ op: 'add', node: `once${next++}`, dimension: `kept${next % 7}` });
      for (const change of changes) applyChange(sets, change);
      return producer.send([{ ...old.input, records: recordsOf(changes) }]);
    };
    const oldWorker = old.worker();
    await wave(400);
    await old.succeed(['wait']);

    let flowing = true;
    const flow = (async () => {
      while (flowing) await wave(3).then(() => setTimeout(100));
    })();
    const init = ['init', '--from-job', old.name, '--top-k', 6, '--partitions', 3];
    await fresh.succeed(init);
    oldWorker.child.kill('SIGKILL');
    const doomed = fresh.worker();
    await eventually(async () => (await fresh.status()).changes).toBeGreaterThan(0);
    doomed.child.kill('SIGKILL');
    const worker = fresh.worker();
    await old.succeed(['delete', '--keep-changes', '--yes']);
    await setTimeout(500);
    flowing = false;
    await flow;
    expect(await rowsOf(fresh)).toEqual(canonical(bruteForce(sets, { topK: 6 })));
    expect(await graphOf(fresh)).toEqual(sorted(edgesOf(sets)));
    expect(await existingTopics(connect(), possibleTopics(old.names))).toEqual([
      old.names.definition,
      old.input.topic,
    ]);
    expect((await old.attempt(['run'])).stderr).toContain('has been retired');

    // A job made from that one follows both.
    await third.succeed(['init', '--from-job', fresh.name, '--threshold', 0.5, '--partitions', 1]);
    third.worker();
    const send = async (job, node) => {
      const changes = setChanges({ [node]: ['d0', 'd1'] });
      applyChange(sets, changes[0]);
      await job.send(changes);
    };
    await send(old, 'through the old');
    await send(fresh, 'through the new');
    expect(await rowsOf(third)).toEqual(canonical(bruteForce(sets, { threshold: 0.5 })));

    // It goes on when the old one is deleted, and does not follow a later job of that name.
    await fresh.succeed(['wait']);
    let log = '';
    worker.child.stderr.on('data', (chunk) => (log += chunk));
    await old.succeed(['delete', '--yes']);
    await eventually(() => log).toContain('followed has been deleted');
    await old.succeed(['init', '--partitions', 1]);
    await old.send(setChanges({ stranger: ['d0'] }));
    await send(fresh, 'last');
    await fresh.succeed(init);
    expect(await rowsOf(fresh)).toEqual(canonical(bruteForce(sets, { topK: 6 })));
  });

  it("keeps the edges' times and the clock, and takes the edits that ingest has not", async () => {
    const [old, fresh] = [commandJob(), commandJob()];
    await old.succeed(['init', '--window', '10d', '--partitions', 2]);
    const day = (number) => `2020-01-${number}T00:00:00.000Z`;
    const add = (node, number) => ({ op: 'add', node, dimension: 'x', time: day(number) });
    const worker = old.worker();
    await old.send([
      add('gone', '01'),
      add('a', 12),
      add('b', 15),
      add('clock', 20),
      { op: 'delete', node: 'clock' },
    ]);
    expect(await graphOf(old)).toEqual(
      sorted([
        ['a', 'x', day(12)],
        ['b', 'x', day(15)],
      ]),
    );
    worker.child.kill('SIGTERM');
    await worker.finished;
    await old.send([add('c', 16)]);
    const routing = startWorker(await findJob(connect(), { job: old.name }), { stages: ['route'] });
    await eventually(async () => (await old.status()).stages[0].lag).toBe(0);
    await routing.stop();

    // A worker that died in a transaction would hold up the readers of edits.
    const dead = await Transactions.fence(connect(), old.names.transactionalId('route', 0));
    await dead.send([
      { topic: old.names.topic('edits'), partition: 0, records: recordsOf(['never committed']) },
    ]);
    const init = ['init', '--from-job', old.name, '--partitions', 1];

    // An init that is killed makes no job, and what it had written never shows.
    const killed = fresh.background(init);
    await eventually(() => existingTopics(connect(), [fresh.names.topic('edits')])).toHaveLength(1);
    killed.child.kill('SIGKILL');
    const halfDone = await Transactions.fence(connect(), fresh.names.transactionalId('init', 0));
    await halfDone.send([{ topic: fresh.names.topic('edits'), partition: 0, records: recordsOf(['half']) }]);
    expect((await fresh.attempt(['status'])).stderr).toContain('there is no job');
    await fresh.succeed(init);
    fresh.worker();
    await old.send([add('too old', '09')]);
    expect(await graphOf(fresh)).toEqual(
      sorted([
        ['a', 'x', day(12)],
        ['b', 'x', day(15)],
        ['c', 'x', day(16)],
      ]),
    );
    await old.send([add('d', 23)]);
    const graph = file('timed.csv', await fresh.settled('--graph'));
    const { stdout } = await run(['join', graph, '--window', '180h', '--time-column', 'time']);
    expect(stdout).toBe('node,neighbor,score,overlap\nc,d,1,1\n');
    expect((await fresh.succeed(['export', '--graph', '--count'])).trim()).toBe('3');
  });

  it('follows its source from where it was, so that an erasure stands, and refuses what it cannot do', async () => {
    const [old, fresh, source] = [commandJob(), commandJob(), await scratchTopic()];
    await old.succeed([
      'init',
      '--partitions',
      1,
      '--source-topic',
      source.topic,
      '--node-field',
      'n',
      '--dimension-field',
      'd',
    ]);
    const worker = old.worker();
    await produce(
      source,
      recordsOf([
        { n: 'a', d: 'x' },
        { n: 'a', d: 'erased' },
      ]),
    );
    await old.succeed(['wait']);
    await produce(old.input, recordsOf([{ op: 'delete-dimension', dimension: 'erased' }]));
    await old.succeed(['wait']);
    for (const [flags, cause] of [
      [['--from-job', 'no-such-job'], 'there is no job "no-such-job"'],
      [['--from-job', old.name, '--window', '1d'], 'has kept none'],
      [['--from-job', old.name, '--node-field', 'm'], 'whose source is taken over'],
    ])
      expect(await fresh.attempt(['init', ...flags])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(cause),
      });
    await fresh.succeed(['init', '--from-job', old.name, '--top-k', 1, '--partitions', 1]);
    await old.succeed(['delete', '--keep-changes', '--yes']);
    expect((await worker.finished).stderr).toContain('has been retired');
    fresh.worker();
    await produce(source, recordsOf([{ n: 'b', d: 'x' }]));
    expect(await rowsOf(fresh)).toEqual(canonical(bruteForce(setsOf(['ax', 'bx']), { topK: 1 })));
  });
});

describeOnKafka('export --graph', () => {
  it('writes what join reads back, whatever the ids, after the changelog has been swept', async () => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    job.worker();
    const ids = ['007', '7', 'a,"b"', ' c ', '#d', '=1+1', '@e', 'f\ng', 'node', '\u{1F600}'];
    const sets = new Map(ids.map((node, at) => [node, new Set(ids.slice(at))]));
    await job.send(setChanges(Object.fromEntries(sets)));
    const bulk = Array.from({ length: 100 }, (_, at) => String(at).padEnd(2000, '.'));
    for (let wave = 0; wave < 4; wave++) {
      await job.send([...setChanges({ passing: bulk }), { op: 'delete', node: 'passing' }]);
      await job.succeed(['wait']);
    }
    expect(
      (await recordsIn({ topic: job.names.changelog('ingest'), partition: 0 })).some(
        ({ value }) => value === null,
      ),
    ).toBe(true);
    const { stdout, stderr } = await job.attempt(['export', '--graph']);
    expect(stderr).toMatch(/would run some as formulas[^]*55 edges/);
    const joined = await run(['join', file('graph.csv', stdout), ...JSONL]);
    expect(canonical(parseLines(joined.stdout))).toEqual(canonical(bruteForce(sets)));
  });
});
