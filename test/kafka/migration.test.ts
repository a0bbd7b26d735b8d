/** Jobs of format 1 under failures and old workers. release-jobs.test.ts has each kind of job. */
import kafkajs from 'kafkajs';
import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { openJob } from '../../connectors/kafka/job/job.js';
import { migrated } from '../../connectors/kafka/job/migration/migrate.js';
import { partitionOfNode } from '../../pipeline/channels.js';
import { describeOnRelease, RELEASE, runOn, startOn } from '../release/support/builds.js';
import { changesOf, EDGES, tsvOf } from '../release/support/inputs.js';
import { applyChange, bruteForce, canonical, setsOf } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { interceptRequests } from './support/intercept.js';
import { commandJob, eventually, jsonLines, parseLines, recordsIn } from './support/jobs.js';

const QUERY = { topK: 3 };

/** A job that the release has brought up to date, with its worker still running. */
async function currentJob() {
  const today = commandJob();
  const env = { LSF_JOIN_BROKERS: brokers, LSF_JOIN_JOB: today.name };
  const released = async (line, input) =>
    expect((await runOn(RELEASE, ['kafka', ...line.split(' ')], { env, input })).code).toBe(0);
  const startOld = (...flags) => {
    const started = startOn(RELEASE, ['kafka', 'run', '--session-timeout', 2, ...flags], { env });
    onTestFinished(() => (started.child.kill('SIGKILL'), started.finished));
    return started;
  };
  const sets = setsOf(EDGES);
  const send = (seed) => {
    const changes = changesOf(seed, 20);
    for (const change of changes) applyChange(sets, change);
    return released('load --changes -', jsonLines(changes));
  };
  await released('init --top-k 3 --partitions 2');
  const old = startOld();
  await released('load -', tsvOf(EDGES));
  await released('wait');
  const output = async () =>
    await Promise.all(
      [0, 1].map((partition) => recordsIn({ topic: today.names.topic('neighbors'), partition })),
    );
  const expectRight = async () =>
    expect(canonical(parseLines(await today.settled('--output-format', 'jsonl')))).toEqual(
      canonical(bruteForce(sets, QUERY)),
    );
  return { today, old, startOld, send, output, expectRight };
}

describeOnKafka('on Kafka', () => {
  describeOnRelease('a migration', () => {
    it('stops old workers for good, writes no row that is right, and leaves keys on their partitions', async () => {
      const { today, old, startOld, send, output, expectRight } = await currentJob();
      const before = await output();
      expect(
        (await today.attempt(['load', '--changes', '-'], '{"op":"delete-dimension","dimension":"x"}')).stderr,
      ).toMatch(/until a worker of this release has migrated it/);
      today.worker();
      await eventually(async () => (await today.status()).format).toBe(2);
      await expectRight();
      expect(await output()).toEqual(before);

      await send(1);
      expect(await old.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('upgrade') });
      // Not even a step without state is left to it.
      expect((await startOld('--stage', 'filter').finished).code).toBe(1);
      await send(2);
      await expectRight();
      const placesOf = (partitions) =>
        partitions.flatMap((records, partition) => records.map(({ key }) => [String(key), partition]));
      const after = placesOf(await output());
      expect(after.length).toBeGreaterThan(before.flat().length);
      expect(after.map(([, partition]) => partition)).toEqual(
        after.map(([node]) => partitionOfNode({ node }, 2)),
      );
    });

    it('goes on after being cut off at any of its writes', async () => {
      const { today, old, send, expectRight } = await currentJob();
      await send(1);
      old.child.kill('SIGKILL');
      await send(2);

      const job = await openJob({ brokers: brokers.split(','), job: today.name });
      job.connection.close();
      const random = seeded(1);
      let [attempts, writes] = [0, 0];
      // Each attempt gets one write further than the last, and then all its connections are lost.
      interceptRequests(async (request, send) => {
        if (!/Txn|^Produce$/.test(request.apiName) || writes++ < attempts) return send();
        [attempts, writes] = [attempts + 1, 0];
        if (random.below(2) === 0) await send().catch(() => {});
        throw new kafkajs.KafkaJSNonRetriableError('an injected failure');
      });
      const options = {
        sessionSeconds: 10,
        log: pino({ level: 'silent' }),
        signal: new AbortController().signal,
      };
      expect(await migrated(job, options)).toMatchObject({ format: 2, migratedFrom: 1 });
      expect(attempts).toBeGreaterThan(20);

      today.worker();
      await send(3);
      await expectRight();
    });
  });
});
