import { expect, it, onTestFinished } from 'vitest';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import { applyChange } from '../support/brute-force.js';
import { startFakeRegistry } from '../support/fake-registry.js';
import { expectLists, listsOf, soon, whenServing } from '../support/lookups.js';
import { seeded } from '../support/random.js';
import { randomChanges, setChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { startCollector } from './support/collector.js';
import { commandJob, connect } from './support/jobs.js';

async function serve(job, env) {
  const server = await whenServing(job.background(['serve', '--port', 0], env));
  await server.ready();
  return server;
}

describeOnKafka('kafka serve', () => {
  it.each([
    [['--top-k', 3], { topK: 3 }],
    [['--threshold', 0.3], { threshold: 0.3 }],
  ])('answers as brute force does under churn, and after a kill, with %j', async (flags, query) => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 2, ...flags]);
    job.worker();
    const [random, sets, nodes] = [seeded(8), new Map(), new Set()];
    const wave = async () => {
      const changes = randomChanges(random, { count: 200, nodes: 30, dimensions: 12 });
      for (const change of changes) {
        applyChange(sets, change);
        nodes.add(change.node);
      }
      await job.send(changes);
    };
    const first = await serve(job);
    for (let count = 0; count < 2; count++) {
      await wave();
      await expectLists(first, [...nodes], sets, query);
    }
    first.child.kill('SIGKILL');
    await wave();
    await job.succeed(['wait']);

    // Once it is ready, its first answer is right.
    const second = await serve(job);
    expect(await Promise.all([...nodes].map(second.neighbors))).toEqual([...nodes].map(listsOf(sets, query)));
    expect((await second.get('/status')).body).toMatchObject({
      job: job.name,
      nodes: sets.size,
      ready: true,
    });
    await job.succeed(['delete', '--yes']);
    expect(await second.finished).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has been deleted'),
    });
  });

  it("reads a result in a registry's framing", async () => {
    const [job, registry] = [commandJob(), await startFakeRegistry()];
    onTestFinished(() => registry.stop());
    await job.succeed(['init', '--partitions', 1, '--top-k', 1, '--schema-registry', registry.url]);
    job.worker();
    await job.send(setChanges({ a: 'x', b: 'x' }));
    const server = await serve(job);
    await soon(() => server.neighbors('a')).toEqual([{ neighbor: 'b', score: 1, overlap: 1 }]);
  });

  it('shows only what is committed, and traces a request without its id', async () => {
    const collector = await startCollector();
    onTestFinished(collector.stop);
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    const transactions = await Transactions.fence(connect(), job.name);
    const write = (neighbor) => {
      const value = codecs.pair.encode({ node: 'ann', neighbor, score: 1, overlap: 1 });
      const records = [{ key: JSON.stringify(['ann', neighbor]), value }];
      return transactions.send([{ topic: job.names.topic('pairs'), partition: 0, records }]);
    };
    await write('aborted');
    const server = await serve(job, collector.env);
    expect(await server.neighbors('ann')).toEqual([]);
    await transactions.abort();
    await write('kept');
    await transactions.commit(job.name, [{ ...job.input, offset: 0, metadata: '' }]);
    await soon(() => server.neighbors('ann')).toEqual([{ neighbor: 'kept', score: 1, overlap: 1 }]);

    await server.get('/neighbors/ann', {
      headers: { traceparent: `00-${'7'.repeat(32)}-${'7'.repeat(16)}-01` },
    });
    server.child.kill('SIGTERM');
    expect((await server.finished).code).toBe(0);
    expect(collector.spans().filter(({ traceId }) => traceId === '7'.repeat(32))).toMatchObject([
      { name: 'GET /neighbors/{id}', attributes: { 'http.response.status_code': 200 } },
    ]);
    expect(JSON.stringify(collector.spans())).not.toMatch(/\bann\b/);
  });
});

describeOnKafka('kafka status', () => {
  it('gives seconds behind from end to end, state bytes, memory and restarts', async () => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    const stageOf = async (name) => (await job.status()).stages.find(({ stage }) => stage === name);
    const changes = setChanges({ a: 'xy', b: 'xz' });
    const began = Date.now();
    await job.send(changes);
    const sent = Date.now();
    const upstream = job.worker('--stage', 'ingest,filter');
    await soon(async () => (await stageOf('join')).lag).toBeGreaterThan(0);

    // The record that waits for join is younger than the change behind it.
    await soon(async () => (await stageOf('filter')).lag).toBe(0);
    const asked = Date.now();
    const { secondsBehind } = await stageOf('join');
    expect(secondsBehind).toBeGreaterThanOrEqual((asked - sent) / 1000);
    expect(secondsBehind).toBeLessThanOrEqual((Date.now() - began) / 1000);
    expect((await stageOf('ingest')).partitions[0].restarts).toBe(0);

    upstream.child.kill('SIGTERM');
    await upstream.finished;
    job.worker();
    await job.send([{ op: 'add', node: 'c', dimension: 'x'.repeat(4000) }]);
    await job.succeed(['wait']);
    const [{ stateBytes, memory, restarts }] = (await stageOf('ingest')).partitions;
    expect([Math.round(stateBytes / 1000), restarts]).toEqual([4, 1]);
    expect(memory.usedBytes).toBeGreaterThan(1e7);
    expect(memory.limitBytes).toBeGreaterThan(memory.usedBytes);
    expect(await job.succeed(['status'])).toMatch(
      /^Behind +0\.0 s\n[^]*^ingest .* 4\.\d+ kB +[\d.]+ MB of [\d.]+ .B +1$/m,
    );
  });
});
