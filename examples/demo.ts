/**
 * `npm run demo [-- RESULTS]`: a broker, a worker, people whose tastes drift, and the similar pairs as they
 * come and go. It runs until Ctrl-C, or until it has shown that many results.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Connection } from '../connectors/kafka/client/connection.js';
import { fetchFrom } from '../connectors/kafka/client/fetch.js';
import type { TopicPartition } from '../connectors/kafka/client/records.js';
import { openJob } from '../connectors/kafka/job/job.js';
import { Loader } from '../connectors/kafka/job/loader.js';
import { rowsOf } from '../connectors/kafka/job/result-framing.js';
import { useKafka } from '../deploy/broker/local-kafka.js';
import { messageOf } from '../schemas/errors.js';

const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
const PEOPLE = ['ada', 'bo', 'cy', 'dee', 'eli', 'fay', 'gus', 'hal'];
const GENRES = ['jazz', 'punk', 'opera', 'techno', 'folk', 'salsa', 'blues', 'metal', 'soul', 'reggae'];
const MOST_LIKES = 4;
const PAUSE_MILLISECONDS = 500;

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());
let resultsLeft = Number(process.argv[2] ?? Infinity);

const pick = (choices: readonly string[]) => choices[Math.floor(Math.random() * choices.length)];

async function sendChanges(loader: Loader): Promise<void> {
  const tastes = new Map<string, Set<string>>();
  while (!stop.signal.aborted) {
    const node = pick(PEOPLE);
    const likes = tastes.get(node) ?? new Set();
    tastes.set(node, likes);
    const dimension = pick(likes.size < MOST_LIKES ? GENRES : [...likes]);
    const op = likes.delete(dimension) ? 'remove' : 'add';
    if (op === 'add') likes.add(dimension);
    console.log(`${node} ${op === 'add' ? 'likes' : 'drops'} ${dimension}`);
    await loader.send([{ op, node, dimension }]);
    await setTimeout(PAUSE_MILLISECONDS);
  }
}

async function showResults(connection: Connection, source: TopicPartition): Promise<void> {
  for (let offset = 0; !stop.signal.aborted;) {
    const { records, next } = await fetchFrom(connection, source, offset, 1);
    for (const { key, value } of records) {
      const pair = (JSON.parse(String(key)) as string[]).join(' ~ ').padEnd(10);
      const row = value && rowsOf(value)[0];
      console.log(
        `${' '.repeat(22)}${pair} ${row ? `${row.score.toFixed(2)} (${row.overlap} in common)` : 'no longer similar'}`,
      );
      if (--resultsLeft <= 0) stop.abort();
    }
    offset = next;
  }
}

async function play(brokers: string[]): Promise<void> {
  const name = `demo-${process.pid}`;
  const command = (...args: string[]) => {
    console.log(`$ lsf-join kafka ${args.join(' ')}`);
    const flags = ['--brokers', brokers.join(), '--job', name, '--quiet'];
    const child = spawn(process.execPath, [CLI, 'kafka', ...args, ...flags], { stdio: 'inherit' });
    return { child, exited: once(child, 'exit') };
  };
  await command('init', '--threshold', '0.5').exited;
  const job = await openJob({ brokers, job: name });
  const worker = command('run');
  worker.child.once('exit', (code) => {
    process.exitCode = code ?? 0;
    stop.abort();
  });
  const outputs = job.partitionsOf(job.output).map((source) => ({ source, line: job.connection.another() }));
  const hangUp = () => [job.connection, ...outputs.map(({ line }) => line)].forEach((line) => line.close());
  // Ctrl-C reaches the broker too, so nothing may wait for it.
  stop.signal.addEventListener('abort', hangUp);
  try {
    console.log(`\n${'changes'.padEnd(22)}pairs with cosine ≥ 0.5 (Ctrl-C ends it)`);
    const sent = Loader.open(job).then(sendChanges);
    await Promise.all([sent, ...outputs.map(({ line, source }) => showResults(line, source))]);
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    stop.abort();
    hangUp();
    worker.child.kill();
    await worker.exited;
    // The demo's own broker takes the job with it.
    if (process.env.KAFKA_BROKERS) await command('delete', '--yes').exited;
  }
}

try {
  console.log('Starting Kafka…');
  const kafka = await useKafka();
  await play([...kafka.brokers]).finally(() => kafka.stop());
} catch (error) {
  console.error(`demo: ${messageOf(error)}`);
  process.exitCode = 1;
}
