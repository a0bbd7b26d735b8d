/** Set-ups that users have. Each test goes through the command, so TESTED_COMMAND can run it on another build. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { expect, onTestFinished } from 'vitest';
import { kafkaClassPath } from '../../deploy/broker/jars.js';
import { commandJob, parseLines } from '../kafka/support/jobs.js';
import { bruteForce, canonical, setsOf } from '../support/brute-force.js';
import { seeded } from '../support/random.js';

export const from = ({ topic }, format = 'rows') => [
  ...['--source-topic', topic, '--source-format', format],
  ...['--node-field', 'member', '--dimension-field', 'item'],
];

export const json = (value) => Buffer.from(JSON.stringify(value));
export const rowsOf = (edges) => edges.map(([member, item]) => ({ value: json({ member, item }) }));
export const addsOf = (edges) => edges.map(([node, dimension]) => ({ op: 'add', node, dimension }));

export function randomEdges(seed, length = 60) {
  const random = seeded(seed);
  return Array.from({ length }, () => [`n${random.below(20)}`, `d${random.skewed(30)}`]);
}

export async function expectResult(job, edges, query) {
  const expected = canonical(bruteForce(setsOf(edges), query));
  expect(expected).not.toEqual([]);
  expect(canonical(parseLines(await job.settled('--output-format', 'jsonl')))).toEqual(expected);
}

/** A worker with its log so far. `stop` expects a clean end. */
export function watched(worker) {
  const seen = { ...worker, log: '' };
  worker.child.stderr.on('data', (chunk) => (seen.log += chunk));
  const stop = async () => {
    worker.child.kill('SIGTERM');
    expect((await worker.finished).code, seen.log).toBe(0);
  };
  return Object.assign(seen, { stop });
}

/** A client that shares nothing with the product. */
export async function adminOf(brokers) {
  const admin = new kafkajs.Kafka({ brokers: String(brokers).split(','), logLevel: 0 }).admin();
  await admin.connect();
  onTestFinished(() => admin.disconnect());
  return admin;
}

export async function settingOf(admin, name, setting) {
  const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames: [setting] }];
  return (await admin.describeConfigs({ resources })).resources[0].configEntries[0].configValue;
}

/** Kafka's own `kafka-configs --alter`. */
export async function alterConfigs(brokers, type, name, setting) {
  const what = ['--entity-type', type, '--entity-name', name, '--add-config', setting];
  const tool = ['-XX:TieredStopAtLevel=1', '-cp', await kafkaClassPath(), 'kafka.admin.ConfigCommand'];
  await promisify(execFile)('java', [...tool, '--bootstrap-server', String(brokers), '--alter', ...what]);
}

/** `commandJob` for a cluster that goes with its suite. */
export const jobOn = (brokers, variables) =>
  commandJob(undefined, { LSF_JOIN_BROKERS: String(brokers), ...variables });
