/** Jobs on the shared broker: through the built command, as a user would, or in this process. Each goes with its test. */
import { randomUUID } from 'node:crypto';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { createTopics, deleteTopics } from '../../../connectors/kafka/client/admin.js';
import { Connection } from '../../../connectors/kafka/client/connection.js';
import { readRange } from '../../../connectors/kafka/client/fetch.js';
import { offsetAt } from '../../../connectors/kafka/client/offsets.js';
import { Producer } from '../../../connectors/kafka/client/producer.js';
import { createJob } from '../../../connectors/kafka/job/create.js';
import { possibleTopics, withRouting } from '../../../connectors/kafka/job/job.js';
import { readResult } from '../../../connectors/kafka/job/result.js';
import { drain } from '../../../connectors/kafka/runner/deployment/drain.js';
import { JobNames } from '../../../connectors/kafka/runner/deployment/names.js';
import { runWorker } from '../../../connectors/kafka/runner/worker.js';
import { run, start } from '../../support/command.js';
import { brokers } from './broker.js';

export const uniqueName = () => `test-${randomUUID().slice(0, 8)}`;

export function connect(addresses = brokers.split(',')) {
  const connection = new Connection({ brokers: addresses });
  onTestFinished(() => connection.close());
  return connection;
}

function dropLater(topics) {
  const connection = connect();
  onTestFinished(() => deleteTopics(connection, topics));
}

export async function scratchTopic(config = {}, partitions = 1) {
  const topic = uniqueName();
  dropLater([topic]);
  await createTopics(connect(), [{ topic, partitions, config }]);
  return { topic, partition: 0 };
}

export async function produce(target, records) {
  await (await Producer.open(connect())).send([{ ...target, records }]);
}

export async function recordsIn(source, connection = connect()) {
  const [from, end] = [
    await offsetAt(connection, source, 'start'),
    await offsetAt(connection, source, 'stable'),
  ];
  const records = [];
  for await (const fetched of readRange(connection, source, from, end))
    for (const record of fetched.records) records.push(record);
  return records;
}

export const eventually = (read) => expect.poll(read, { timeout: 90_000, interval: 100 });

export const jsonLines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
export const parseLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The `kafka` commands for one job, which they learn of from the environment. */
export function commandJob(name = uniqueName(), variables = {}) {
  const env = { LSF_JOIN_BROKERS: brokers, LSF_JOIN_JOB: name, ...variables };
  const names = new JobNames(name);
  dropLater(possibleTopics(names));
  const attempt = (args, input) => run(['kafka', ...args], { env, input });
  const succeed = async (args, input) => {
    const { code, stdout, stderr } = await attempt(args, input);
    expect(code, stderr).toBe(0);
    return stdout;
  };
  const background = (args, more) => {
    const started = start(['kafka', ...args], { env: { ...env, ...more } });
    onTestFinished(() => (started.child.kill('SIGKILL'), started.finished));
    return started;
  };
  const status = async () => JSON.parse(await succeed(['status', '--json']));
  return {
    name,
    names,
    attempt,
    succeed,
    background,
    status,
    worker: (...flags) => background(['run', '--session-timeout', 4, ...flags]),
    untilWorkers: (count) =>
      eventually(async () => (await status()).stages.every(({ workers }) => workers === count)).toBe(true),
    send: (changes) => succeed(['load', '--changes', '-'], jsonLines(changes)),
    input: { topic: names.topic('changes'), partition: 0 },
    deadLetters: () => recordsIn({ topic: names.topic('dead-letters'), partition: 0 }),
    async settled(...flags) {
      await succeed(['wait', '--timeout', 110]);
      return succeed(['export', ...flags]);
    },
  };
}

export async function newJob(plan, { partitions = 3, inputPartitions = 1, name = uniqueName() } = {}) {
  const names = new JobNames(name);
  dropLater(possibleTopics(names));
  return (await createJob(connect(), names, { partitions, inputPartitions, options: {}, plan })).job;
}

/** A worker in this process. `stop` rejects if it has failed. */
export function startWorker(job, options = {}) {
  const stopping = new AbortController();
  const log = pino({ level: process.env.TEST_LOG ?? 'silent' });
  const finished = runWorker(job, {
    sessionSeconds: 10,
    log,
    signal: stopping.signal,
    ...options,
    stages: options.stages && withRouting(options.stages),
  });
  finished.catch(() => {});
  const stop = () => (stopping.abort(), finished);
  onTestFinished(() => stop().catch(() => {}));
  return { stop, finished };
}

export async function settledRows(job) {
  await drain(job, () => {});
  const rows = [];
  for await (const batch of readResult(job)) rows.push(...batch);
  return rows;
}
