/**
 * `npm run demo [-- RESULTS]`: a broker, a worker, people whose tastes drift, and a page that shows who is like whom.
 * It prints the first few results, then the page's address. It runs until Ctrl-C, or until it has seen that many results.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { useKafka } from '../deploy/broker/local-kafka.js';
import { KafkaJob } from '../kafka.js';
import { messageOf } from '../schemas/errors.js';

const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
const PEOPLE = ['ada', 'bo', 'cy', 'dee', 'eli', 'fay', 'gus', 'hal', 'ida', 'jo', 'kit', 'lev'];
const GENRES = ['jazz', 'punk', 'opera', 'techno', 'folk', 'salsa', 'blues', 'metal', 'soul', 'reggae'];
const MOST_LIKES = 4;
const PAUSE_MILLISECONDS = 300;
const LAST_RESULT = Number(process.argv[2] ?? Infinity);
const LAST_PRINTED = Math.min(LAST_RESULT, 12);

const stop = new AbortController();
const { signal } = stop;
const stopped = once(signal, 'abort');
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stop.abort());
let results = 0;

const pick = (choices: readonly string[]) => choices[Math.floor(Math.random() * choices.length)];

async function sendChanges(job: KafkaJob): Promise<void> {
  const tastes = new Map<string, Set<string>>();
  while (!signal.aborted) {
    const node = pick(PEOPLE);
    const likes = tastes.get(node) ?? new Set();
    tastes.set(node, likes);
    const dimension = pick(likes.size < MOST_LIKES ? GENRES : [...likes]);
    const op = likes.delete(dimension) ? 'remove' : 'add';
    if (op === 'add') likes.add(dimension);
    if (results < LAST_PRINTED) console.log(`${node} ${op === 'add' ? 'likes' : 'drops'} ${dimension}`);
    await job.send({ op, node, dimension });
    await setTimeout(PAUSE_MILLISECONDS);
  }
}

async function showResults(job: KafkaJob, url: string): Promise<void> {
  for await (const change of job.subscribe({ signal })) {
    const pair = `${change.node} ~ ${change.neighbor}`.padEnd(10);
    const figures =
      change.op === 'upsert'
        ? `${change.score.toFixed(2)} (${change.overlap} in common)`
        : 'no longer similar';
    if (++results <= LAST_PRINTED) console.log(`${' '.repeat(22)}${pair} ${figures}`);
    if (results === LAST_PRINTED)
      console.log(`\nThe changes go on. See them at ${url}/#node=${change.node} (Ctrl-C ends it)`);
    if (results >= LAST_RESULT) stop.abort();
  }
}

async function play(brokers: string[]): Promise<void> {
  const name = `demo-${process.pid}`;
  const command = (...args: string[]) => {
    console.log(`$ lsf-join kafka ${args.join(' ')}`);
    const child = spawn(process.execPath, [
      CLI,
      'kafka',
      ...args,
      '--brokers',
      brokers.join(),
      '--job',
      name,
    ]);
    const log = createInterface({ input: child.stderr });
    log.on('line', (line) => line.startsWith('lsf-join: ') && console.error(line));
    return { child, log, exited: once(child, 'exit') };
  };
  await command('init', '--threshold', '0.3').exited;
  const job = await KafkaJob.open({ brokers, job: name });
  const services = [command('run'), command('serve', '--port', '0')];
  for (const { child } of services)
    child.once('exit', (code) => {
      process.exitCode ||= code ?? 0;
      stop.abort();
    });
  try {
    const url = await new Promise<string>((resolve, reject) => {
      services[1].log.on('line', (line) => line.includes('"serving"') && resolve(JSON.parse(line).url));
      stopped.then(reject);
    });
    console.log(`\n${'changes'.padEnd(22)}pairs with cosine ≥ 0.3`);
    // Ctrl-C reaches the broker too, so nothing may wait for it.
    await Promise.race([sendChanges(job), showResults(job, url), stopped]);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    stop.abort();
    for (const { child } of services) child.kill();
    await Promise.all(services.map(({ exited }) => exited));
    // The demo's own broker takes the job with it.
    if (process.env.KAFKA_BROKERS) await job.delete();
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
// A change may still be on its way to the broker that has gone.
process.exit();
