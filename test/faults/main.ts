/** `npm run faults -- --seed N --faults N`. The seed fixes the faults' order and the changes, but not their timing. */
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startJavaCluster } from '../../deploy/broker/java-cluster.js';
import { seeded } from '../support/random.js';
import { FAULTS, scheduleOf } from './faults.js';
import { Trial } from './trial.js';
import { verifyQueues, verifyResult } from './verify.js';
import { startWitness } from './witness.js';

const EXACT = '--strategy exact';
const LSF =
  '--strategy lsf --form systematic --alpha 0.0000152587890625 --rows 1 --repetitions 65536 --iterations 4 --seed 7';
const SCENARIOS = [
  ['exact-threshold', `--threshold 0.3 ${EXACT}`, { threshold: '0.3' }, ['ingest', 'join']],
  ['lsf-top-k', `--top-k 3 ${LSF}`, { topK: 3 }],
  ['exact-top-k', `--top-k 3 ${EXACT}`, { topK: 3 }, ['ingest', 'join']],
  ['lsf-threshold', `--threshold 0.3 ${LSF}`, { threshold: '0.3' }],
].map(([name, options, query, stateful = ['ingest', 'join', 'emit']]) => ({
  name,
  options: options.split(' '),
  query,
  stateful,
}));
const FAULTS_BETWEEN_CHECKS = 13;
const TIMED_ONE_IN = 4;
const NO_FAULT = 'none';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values } = parseArgs({
  options: { seed: text('1'), faults: text('8'), job: text(''), nodes: text('20000') },
});
const scenarios = SCENARIOS.filter(({ name }) => name.includes(values.job));
const [seed, count, nodes] = [values.seed, values.faults, values.nodes].map(Number);
if (![seed, count, nodes].every(Number.isInteger) || count < 1 || nodes < 100 || scenarios.length === 0) {
  console.error(
    `usage: [--seed N] [--faults N] [--nodes N] [--job ${SCENARIOS.map(({ name }) => name).join('|')}]`,
  );
  process.exit(2);
}

const say = (text) => console.error(`${process.uptime().toFixed(0).padStart(4)} s  ${text}`);
const tallies = new Map([NO_FAULT, ...Object.keys(FAULTS)].map((name) => [name, { struck: 0, times: [] }]));
const totals = { changes: 0, checks: 0, 'aborted records': 0, 'task starts': 0 };

/** Most faults follow the last at once, and so strike a job that is still recovering. The others are timed. */
async function inject(trial, name, random) {
  const { times, struck } = tallies.get(name);
  const isTimed = (struck + [...tallies.keys()].indexOf(name)) % TIMED_ONE_IN === 0 || name === NO_FAULT;
  const fault = FAULTS[name] ?? ((trial, random, recover) => recover(() => {}));
  // So that the blow lands while a large batch is under way.
  if (!isTimed && random.below(2) === 0) trial.burst();
  await setTimeout(random.below(1500));
  await fault(trial, random, async (blow) => {
    if (isTimed) await trial.caughtUp();
    const began = performance.now();
    await blow();
    tallies.get(name).struck++;
    if (!isTimed) return say(`${trial.scenario.name}: ${name}`);
    await trial.caughtUp();
    times.push((performance.now() - began) / 1000);
    say(`${trial.scenario.name}: ${name}, caught up in ${times.at(-1).toFixed(1)} s`);
  });
}

async function runTrial(trial, schedule, random) {
  await trial.begin();
  while (schedule.length > 0) {
    const names = [
      ...(trial.churn.sent === 0 ? [NO_FAULT] : []),
      ...schedule.splice(0, FAULTS_BETWEEN_CHECKS),
    ];
    await trial.whileFeeding(async () => {
      for (const name of names) await inject(trial, name, seeded(random.below(2 ** 31)));
    });
    await verifyResult(trial);
    totals.checks++;
    say(`${trial.scenario.name}: right after ${trial.churn.sent} changes`);
  }
  totals['aborted records'] += await verifyQueues(trial);
  totals.changes += trial.churn.sent;
  const log = trial.everyWorker.flatMap((worker) => worker.log);
  totals['task starts'] += log.filter(({ msg }) => msg === 'task running').length;
  await trial.end();
}

function report() {
  console.log('| Fault | Count | Timed | Median, s | Longest, s |\n| --- | --- | --- | --- | --- |');
  for (const [name, { struck, times }] of tallies) {
    times.sort((a, b) => a - b);
    const median = (times[(times.length - 1) >> 1] + times[times.length >> 1]) / 2;
    const figures = times.length > 0 ? [median.toFixed(1), times.at(-1).toFixed(1)] : ['', ''];
    if (struck > 0) console.log(`| ${[name, struck, times.length, ...figures].join(' | ')} |`);
  }
  const counts = Object.entries(totals).map(([name, total]) => `${total} ${name}`);
  console.log(`\nPassed with seed ${seed}: ${count} faults, ${counts.join(', ')}.`);
}

// Exit handlers end the brokers and the workers.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
const cluster = await startJavaCluster({
  brokers: 3,
  heapMegabytes: 384,
  // Deleted records stay on disk for verify.ts, and leaders stay where they are put.
  properties: {
    'log.initial.task.delay.ms': 2 ** 30,
    'auto.leader.rebalance.enable': false,
  },
});
const witness = await startWitness(cluster.brokers);
say(`three brokers are up; their logs stay in ${cluster.folder} if the run fails`);

const random = seeded(seed);
const schedule = scheduleOf(random, count);
for (const [index, scenario] of scenarios.entries()) {
  const share = schedule.splice(0, Math.ceil(schedule.length / (scenarios.length - index)));
  if (share.length === 0) break;
  const trial = new Trial({ cluster, witness, scenario, nodes, random: seeded(random.below(2 ** 31)) });
  await runTrial(trial, share, random);
}
witness.stop();
await cluster.stop();
report();
