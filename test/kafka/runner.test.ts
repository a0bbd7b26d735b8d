/** The runner in this process, against brute force, with failures at every step of a transaction. */
import kafkajs from 'kafkajs';
import { expect, it, vi } from 'vitest';
import { deleteRecordsBelow, offsetAt } from '../../connectors/kafka/client/offsets.js';
import { Transactions } from '../../connectors/kafka/client/transactions.js';
import { Loader } from '../../connectors/kafka/job/loader.js';
import { checkJobStands } from '../../connectors/kafka/runner/deployment/definition-topic.js';
import { statusOf, sumOfTotals } from '../../connectors/kafka/runner/deployment/status.js';
import { LatestValues, readLatest } from '../../connectors/kafka/runner/messages/latest-values.js';
import { applyChange, bruteForce, canonical } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { batchRows, planOf, randomChanges } from '../support/streams.js';
import { describeOnKafka } from './support/broker.js';
import { interceptRequests } from './support/intercept.js';
import { connect, eventually, newJob, produce, recordsIn, settledRows, startWorker } from './support/jobs.js';

const FILTER = { form: 'systematic', equations: 2, bits: 3, rows: 1, iterations: 3 };

async function send(job, changes) {
  const loader = await Loader.open(job);
  await loader.send(changes);
  await loader.flush();
}

/** Fails every `period`-th request of the tasks' transactions, before or after the broker has applied it. */
function injectFailures(random, period) {
  const injected = { count: 0 };
  let requests = 0;
  interceptRequests(async (request, send) => {
    // The loader is no task, and does not start over.
    const ofTask =
      /Txn/.test(request.apiName) ||
      (request.apiName === 'Produce' && !request.encode().buffer.includes('.changes'));
    if (!ofTask || ++requests % period !== 0) return send();
    injected.count++;
    if (random.below(2) === 0) await send();
    throw new kafkajs.KafkaJSNonRetriableError('an injected failure');
  });
  return injected;
}

async function liveKeys(job, topic) {
  const latest = new LatestValues();
  for (let partition = 0; partition < job.definition.partitions; partition++) {
    const records = await recordsIn({ topic, partition });
    latest.apply(
      records.map(({ key, value }) => ({ key: Buffer.concat([Buffer.of(partition), key]), value })),
    );
  }
  return [...latest.entries()].length;
}

async function liveBytes(topic) {
  const latest = await readLatest(connect(), { topic, partition: 0 });
  return [...latest.entries()].reduce((sum, [, value]) => sum + value.length, 0);
}

/** Its worker has stopped, and its transactions are marked. */
async function jobWithTwoNodes() {
  const job = await newJob(planOf({ threshold: '0.5' }), { partitions: 1 });
  const worker = startWorker(job);
  await send(
    job,
    ['a', 'b'].map((node) => ({ op: 'add', node, dimension: 'x' })),
  );
  await settledRows(job);
  await worker.stop();
  for (const step of ['ingest', 'join'])
    await Transactions.fence(job.connection, job.names.transactionalId(step, 0));
  return job;
}

function batchesBelow(bytes, offset) {
  let at = 0;
  while (at < bytes.length && bytes.readBigInt64BE(at) < offset) at += 12 + bytes.readInt32BE(at + 8);
  return bytes.subarray(0, at);
}

describeOnKafka('the Kafka runner', () => {
  it.each([
    ['exact pairs', planOf({ threshold: '0.5' })],
    ['exact top-k', planOf({ topK: 2, measure: 'jaccard' })],
    ['LSF pairs', planOf({ threshold: '0.3' }, { filter: FILTER })],
  ])(
    'keeps %s right through failed transactions and moving tasks, and ends with no state',
    async (name, plan) => {
      const random = seeded(name.length);
      const job = await newJob(plan, { inputPartitions: 2 });
      const injected = injectFailures(random, 37);
      const workers = [startWorker(job), startWorker(job)];
      const sets = new Map();
      let sent = 0;
      for (let wave = 0; wave < 4; wave++) {
        for (let batch = 0; batch < 4; batch++) {
          const changes = randomChanges(random, { count: 1 + random.below(60), nodes: 40, dimensions: 15 });
          for (const change of changes) applyChange(sets, change);
          sent += changes.length;
          await send(job, changes);
        }
        if (wave === 2) await workers.shift().stop();
        if (wave === 3) workers.push(startWorker(job));
        const expected = plan.filter ? await batchRows(plan, sets) : bruteForce(sets, plan.query);
        expect(expected).not.toEqual([]);
        expect(canonical(await settledRows(job))).toEqual(canonical(expected));
      }
      expect(injected.count).toBeGreaterThan(3);
      expect(sumOfTotals(await statusOf(job)).changes).toBe(sent);

      await send(
        job,
        [...sets.keys()].map((node) => ({ op: 'delete', node })),
      );
      expect(await settledRows(job)).toEqual([]);
      await Promise.all(workers.map(({ stop }) => stop()));
      for (const stage of ['ingest', 'join', 'emit'])
        await eventually(() => liveKeys(job, job.names.changelog(stage))).toBe(0);
    },
  );

  it(
    'passes and restores a node with 1,000,000 dimensions, and leaves no chunk of it behind',
    { timeout: 300_000 },
    async () => {
      const job = await newJob(planOf({ threshold: '0.001' }), { partitions: 1 });
      const dimensions = Array.from({ length: 1_000_000 }, (_, index) => `d${index}`);
      const first = startWorker(job, { sessionSeconds: 60 });
      await send(job, [{ op: 'set', node: 'huge', dimensions }]);
      expect(await settledRows(job)).toEqual([]);
      await first.stop();
      expect(await liveKeys(job, job.names.changelog('join'))).toBeGreaterThan(5);

      startWorker(job, { sessionSeconds: 60 });
      await send(job, [{ op: 'set', node: 'small', dimensions: ['d0', 'd1', 'd500000', 'd999999'] }]);
      expect(await settledRows(job)).toEqual([{ node: 'huge', neighbor: 'small', score: 0.002, overlap: 4 }]);
      await send(job, [{ op: 'set', node: 'huge', dimensions: ['d0'] }]);
      expect(await settledRows(job)).toEqual([{ node: 'huge', neighbor: 'small', score: 0.5, overlap: 1 }]);
      await send(job, [{ op: 'add', node: 'small', dimension: 'd2' }]);
      for (const stage of ['ingest', 'join'])
        await eventually(() => liveBytes(job.names.changelog(stage))).toBeLessThan(1000);
    },
  );

  it('spreads the pairs of many equal sets over bounded transactions', async () => {
    const job = await newJob(planOf({ threshold: '1' }), { partitions: 1 });
    const batches = [];
    const batch = async ({ task }, run) => {
      const report = await run();
      if (task.step === 'emit') batches.push(report.counts.entries);
      return report;
    };
    startWorker(job, { observer: { batch, alive() {}, assigned() {} } });
    await send(
      job,
      Array.from({ length: 500 }, (_, node) => ({ op: 'set', node: String(node), dimensions: ['x', 'y'] })),
    );
    expect((await settledRows(job)).length).toBe((500 * 499) / 2);
    expect(Math.max(...batches)).toBeLessThanOrEqual(2 ** 14);
  });

  it('deletes the input that it has committed, and no other', async () => {
    const job = await newJob(planOf({ threshold: '0.5' }), { partitions: 1 });
    const startOf = (channel) => offsetAt(job.connection, job.partitionsOf(channel)[0], 'start');
    startWorker(job, { stages: ['ingest'], trimSeconds: 0 });
    await send(
      job,
      ['a', 'b'].map((node) => ({ op: 'add', node, dimension: 'x' })),
    );
    await eventually(() => startOf('edits')).toBeGreaterThan(0);
    expect(await startOf('adjacency')).toBe(0);
    startWorker(job, { trimSeconds: 0 });
    expect(await settledRows(job)).toHaveLength(1);
    await eventually(() => startOf('adjacency')).toBeGreaterThan(0);
  });

  it('deletes changes only once they are processed and a week old', async () => {
    const job = await newJob(planOf({ threshold: '0.5' }), { partitions: 1 });
    const startOf = (channel) => offsetAt(job.connection, job.partitionsOf(channel)[0], 'start');
    for (const daysAgo of [9, 8, 6, 0]) {
      const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - daysAgo * 86_400_000);
      await send(job, [{ op: 'add', node: String(daysAgo), dimension: 'x' }]).finally(() =>
        clock.mockRestore(),
      );
    }
    const worker = startWorker(job, { trimSeconds: 0 });
    expect(await settledRows(job)).toHaveLength(6);
    await eventually(() => startOf('changes')).toBeGreaterThan(1);
    await worker.stop();
    expect(await startOf('changes')).toBe(2);
  });

  it('does not take an empty answer for a deleted job', async () => {
    const job = await newJob(planOf({ threshold: '0.5' }), { partitions: 1 });
    let fetches = 0;
    interceptRequests(async (request, send) =>
      request.apiName === 'Fetch' && fetches++ === 0
        ? { bytes: Buffer.alloc(0), aborted: [], end: 0 }
        : send(),
    );
    await checkJobStands(job, job.connection);
    expect(fetches).toBe(2);
  });

  it('stops with a clear error when state was deleted', async () => {
    const job = await jobWithTwoNodes();
    const changelog = { topic: job.names.changelog('ingest'), partition: 0 };
    await produce(changelog, [{ key: (await recordsIn(changelog))[0].key, value: null }]);
    await expect(startWorker(job).finished).rejects.toThrow(
      /state was lost: partition 0 of .*ingest-state holds 0 keys, and the job had 2/,
    );
  });

  it('restores again when a broker gives a stale end of the changelog', async () => {
    const job = await jobWithTwoNodes();
    const changelog = { topic: job.names.changelog('join'), partition: 0 };
    const staleEnd = await offsetAt(job.connection, changelog, 'end');
    const worker = startWorker(job);
    await send(job, [{ op: 'add', node: 'a', dimension: 'y' }]);
    await settledRows(job);
    await worker.stop();

    // One restore sees the log as it was, with the same keys.
    const stale = { ListOffsets: 2, Fetch: 1 };
    interceptRequests(async (request, send) => {
      const answer = await send();
      if (!stale[request.apiName] || !(await request.encode()).buffer.includes(changelog.topic))
        return answer;
      stale[request.apiName]--;
      if (request.apiName === 'Fetch') return { ...answer, bytes: batchesBelow(answer.bytes, staleEnd) };
      const [listed] = answer.responses[0].partitions;
      listed.offset = String(Math.min(listed.offset, staleEnd));
      return answer;
    });
    startWorker(job);
    await send(job, [{ op: 'add', node: 'b', dimension: 'y' }]);
    expect(await settledRows(job)).toEqual([{ node: 'a', neighbor: 'b', score: 1, overlap: 2 }]);
    expect(stale).toEqual({ ListOffsets: 0, Fetch: 0 });
  });

  it('stops with a clear error when input was deleted ahead of it', async () => {
    const job = await newJob(planOf({ threshold: '0.5' }), { partitions: 1 });
    const first = startWorker(job);
    await send(job, [{ op: 'add', node: 'a', dimension: 'x' }]);
    await settledRows(job);
    await first.stop();
    await send(job, [{ op: 'add', node: 'b', dimension: 'x' }]);
    await deleteRecordsBelow(job.connection, job.partitionsOf('changes')[0], 2);
    await expect(startWorker(job).finished).rejects.toThrow(
      /input was lost: .* holds offsets 2 to 2, and the job had reached 1/,
    );
  });
});
