/** `npm run faults:memory`: a worker's memory must level off under churn, and under more input than it can take. */
import assert from 'node:assert/strict';
import { useKafka } from '../../deploy/broker/local-kafka.js';
import { seeded } from '../support/random.js';
import { Churn } from './churn.js';
import { run, until, Worker } from './processes.js';

/** Enough that each third covers the time in which unused ids pile up and are dropped. */
const SAMPLES = 24;
/** The same for the two minutes in which a join task gathers a backlog, and its work on that. */
const OVERLOAD_SECONDS = 3 * 180;
const LSF = '--strategy lsf --form systematic --alpha 0.25 --rows 1 --repetitions 8 --iterations 4';
/**
 * On SIGUSR2 the worker logs its heap with its arrays, and apart from that with all external memory, which counts the
 * live kernel's unused room too. Buffers are freed by the second collection.
 */
const PROBE = `process.on('SIGUSR2', () => {
  gc(); gc();
  const { heapUsed, arrayBuffers, external } = process.memoryUsage();
  const [megabytes, reserved] = [arrayBuffers, external].map((bytes) => (heapUsed + bytes) / 2 ** 20);
  console.error(JSON.stringify({ msg: 'memory', megabytes, reserved }));
})`;

async function memoryOf(worker) {
  const seen = worker.log.length;
  const answer = () => worker.log.slice(seen).find(({ msg }) => msg === 'memory');
  worker.child.kill('SIGUSR2');
  await until('the worker tells its memory', answer);
  return answer();
}

/** A sample of `{megabytes, reserved, lag}` after each portion of changes. */
async function sample({ options, nodes, dimensions = nodes / 4, portion, waits, nodeFlags = [] }, brokers) {
  const flags = ['--brokers', brokers.join(), '--job', `memory-${process.pid}`];
  const command = (...args) => run(['kafka', ...args, ...flags]);
  await command('init', ...options.split(' '));
  const probe = ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(PROBE)}`];
  const worker = new Worker([...flags, '--session-timeout', 60], [...probe, ...nodeFlags]);
  await until('the worker has tasks', () => worker.tasks > 0);

  const churn = new Churn(seeded(1), { nodes, dimensions });
  const samples = [];
  const end = performance.now() + (waits ? 0 : 1000 * OVERLOAD_SECONDS);
  while (samples.length < SAMPLES || performance.now() < end) {
    await run(['kafka', 'load', '--changes', '-', ...flags], churn.lines(portion));
    if (waits) await command('wait');
    const [{ megabytes, reserved }, status] = await Promise.all([
      memoryOf(worker),
      command('status', '--json'),
    ]);
    samples.push({ megabytes, reserved, lag: JSON.parse(status).lag });
  }
  await worker.stop('SIGTERM');
  await command('delete', '--yes');
  return samples;
}

// At rest a worker holds only its state. At work it also holds its batches, which vary.
// Under overload, few dimensions make every change meet most of the graph. A worker would still keep up with one
// client, by ever larger batches, so it has to do without the JIT compiler. Join tasks take their backlogs in turn, so
// with more than one a round would be that much longer.
const CASES = [
  { name: 'churn, exact', options: '--top-k 3 --strategy exact', nodes: 500, portion: 10_000, waits: true },
  { name: 'churn, LSF', options: `--threshold 0.4 ${LSF}`, nodes: 500, portion: 10_000, waits: true },
  {
    name: 'overload',
    options: '--top-k 10 --strategy exact --partitions 1',
    nodes: 5000,
    dimensions: 60,
    portion: 150_000,
    waits: false,
    nodeFlags: ['--max-opt=0'],
  },
];
const ALLOWED_GROWTH = { atRest: 1.05, atWork: 1.25 };

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
const kafka = await useKafka();
try {
  for (const trial of CASES) {
    const samples = await sample(trial, kafka.brokers);
    console.log(`${trial.name}, after each ${trial.portion} changes`);
    console.log(`  MB   ${samples.map(({ megabytes }) => megabytes.toFixed(1)).join(' ')}`);
    console.log(`  all  ${samples.map(({ reserved }) => reserved.toFixed(1)).join(' ')}`);
    console.log(`  lag  ${samples.map(({ lag }) => lag).join(' ')}`);
    const third = Math.floor(samples.length / 3);
    const [middle, last] = [samples.slice(third, -third), samples.slice(-third)];
    const peak = (part, figure) => Math.max(...part.map((one) => one[figure]));
    if (!trial.waits) assert.ok(peak(last, 'lag') > peak(middle, 'lag'), 'the worker kept up with its input');
    for (const figure of ['megabytes', 'reserved']) {
      const allowed = ALLOWED_GROWTH[trial.waits ? 'atRest' : 'atWork'] * peak(middle, figure);
      assert.ok(peak(last, figure) <= allowed, `memory grows under ${trial.name}: ${figure}`);
    }
  }
} finally {
  await kafka.stop();
}
