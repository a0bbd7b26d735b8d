/** Top 10 on cit-HepPh, with the broker, the workers and this client on one machine. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { createJob } from '../../connectors/kafka/job/create.js';
import { holdingsOf, type Job } from '../../connectors/kafka/job/job.js';
import { Loader } from '../../connectors/kafka/job/loader.js';
import { readResult } from '../../connectors/kafka/job/result.js';
import { withConnection } from '../../connectors/kafka/runner/deployment/connect.js';
import { deleteJob } from '../../connectors/kafka/runner/deployment/delete.js';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import { statusOf } from '../../connectors/kafka/runner/deployment/status.js';
import { useKafka } from '../../deploy/broker/local-kafka.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import type { Change, Pair } from '../../schemas/records.js';
import { DriftingGraph } from '../kafka/drifting-graph.js';
import { delaysOf, sendSteadily } from '../kafka/traffic.js';
import { progress, type Case } from '../support/context.js';
import { publicEdges } from '../support/graphs.js';
import { builtLibrary, lsfJoin, projectFile } from '../support/product.js';
import { percentile } from '../support/repeat.js';
import { count, duration, paragraphs, perSecond, table, times, verdict } from '../support/report.js';

const PHASE_SECONDS = 20;
const PARTITIONS = Number(process.env.LSF_JOIN_PARTITIONS ?? 3);
const WORKERS = 2;
const PLAN: Plan = { query: { measure: 'cosine', topK: 10 }, seed: 0, expectedRecall: 1 };
const LATENCY_RATE = 200;
const RATES = [1000, 2000, 4000, 8000, 16_000];
/** A rate is sustained if the job has drained this soon after the last change. */
const CATCH_UP_SECONDS = 3;

function withWorkers<Result>(
  brokers: string[],
  kind: 'real' | 'pass-through',
  work: (job: Job, workers: ChildProcess[]) => Promise<Result>,
): Promise<Result> {
  const name = `bench-${kind}-${process.pid}`;
  const [program, ...args] =
    kind === 'real'
      ? lsfJoin('kafka', 'run', '--quiet', '--brokers', brokers.join(), '--job', name)
      : [
          process.execPath,
          '--import',
          'tsx',
          projectFile('bench/kafka/pass-through.ts'),
          brokers.join(),
          name,
        ];
  return withConnection({ brokers, job: name }, async (connection, names) => {
    const { job } = await createJob(connection, names, {
      partitions: PARTITIONS,
      inputPartitions: 1,
      options: {},
      plan: PLAN,
    });
    const workers = Array.from({ length: WORKERS }, () => spawn(program, args, { stdio: ['ignore', 2, 2] }));
    const stop = () => workers.forEach((worker) => worker.kill());
    process.once('exit', stop);
    const exits = workers.map((worker) => once(worker, 'exit'));
    const died = Promise.race(exits).then(() => Promise.reject(new Error(`a ${kind} worker stopped`)));
    try {
      return await Promise.race([untilJoined(job).then(() => work(job, workers)), died]);
    } finally {
      process.off('exit', stop);
      stop();
      await Promise.all(exits);
      await deleteJob(connection, names, await holdingsOf(connection, names));
    }
  });
}

async function untilJoined(job: Job): Promise<void> {
  while ((await statusOf(job)).some(({ workers }) => workers < WORKERS)) await setTimeout(200);
  // Time for the last rebalance and take-over.
  await setTimeout(3000);
}

async function latency(
  label: string,
  job: Job,
  changes: Change[],
  shows: (rows: readonly Pair[]) => boolean,
) {
  progress(`latency of ${label}`);
  const delays = await delaysOf(job, changes, LATENCY_RATE, shows);
  if (delays.length === 0) throw new Error(`no change showed in the output of ${label}`);
  const [p50, p99] = [0.5, 0.99].map((share) => percentile(delays, share) / 1000);
  const seen = `${count(delays.length)} of ${count(changes.length)} changes`;
  const measure = `Change to output at ${perSecond(LATENCY_RATE)}, ${label}`;
  return { p99, row: [measure, `p50 ${duration(p50)}, p99 ${duration(p99)} (${seen})`] };
}

async function risingRates(job: Job, graph: DriftingGraph, seconds: number): Promise<string[][]> {
  const rows = [];
  for (const rate of RATES) {
    progress(`changes at ${perSecond(rate)}`);
    const behind = await sendSteadily(job, graph.changes(rate * seconds), rate);
    const sustained = behind <= CATCH_UP_SECONDS;
    const figure = `${sustained ? '' : 'not '}sustained: drained ${duration(behind)} after the last change`;
    rows.push([
      `Changes at ${perSecond(rate)}`,
      figure,
      rate === RATES[0] ? verdict('sustained', sustained) : '',
    ]);
    if (!sustained) break;
  }
  return rows;
}

/** A cosine gives away the product of the two sizes, so a list tells whether all of it knows its node's new size. */
function showsNewSize(before: ReadonlyMap<string, number>, after: ReadonlyMap<string, number>) {
  return (rows: readonly Pair[]) =>
    rows.every(({ node, neighbor, score, overlap }) => {
      const size = Math.round((overlap / score) ** 2) / (after.get(node) ?? 0);
      return size === before.get(neighbor) || size === after.get(neighbor);
    });
}

async function idleShare({ pid = 0 }: ChildProcess, seconds: number): Promise<string> {
  const stat = `/proc/${pid}/stat`;
  if (!existsSync(stat)) return 'not measured on this system';
  const ticks = () => {
    const fields = readFileSync(stat, 'utf8').split(') ')[1].split(' ');
    return Number(fields[11]) + Number(fields[12]);
  };
  await setTimeout(seconds * 1000);
  const before = ticks();
  await setTimeout(seconds * 1000);
  // A tick is a hundredth of a second.
  return `${((ticks() - before) / seconds).toFixed(1)}% of a core`;
}

async function checkResult(job: Job, graph: DriftingGraph): Promise<string> {
  const { join } = await builtLibrary();
  const keyOf = ({ node, neighbor, overlap }: Pair) => `${node} ${neighbor} ${overlap}`;
  const expected = new Set((await join(graph.edges, { topK: 10, strategy: 'exact' }).toArray()).map(keyOf));
  const rows = expected.size;
  for await (const batch of readResult(job))
    for (const pair of batch)
      if (!expected.delete(keyOf(pair))) throw new Error(`a wrong row: ${keyOf(pair)}`);
  if (expected.size > 0) throw new Error(`${expected.size} rows are missing`);
  return `equals \`join\` (${count(rows)} rows)`;
}

function measure(brokers: string[], graph: DriftingGraph, seconds: number): Promise<string[][]> {
  const warmUp = (LATENCY_RATE * seconds) / 2;
  return withWorkers(brokers, 'real', async (job, [worker]) => {
    const loader = await Loader.open(job);
    const began = performance.now();
    await loader.send([...graph.sets].map(([node, set]) => ({ op: 'set', node, dimensions: [...set] })));
    await loader.flush();
    await drain(job, () => {});
    const load = [
      `First load, ${count(graph.edges.length)} edges`,
      duration((performance.now() - began) / 1000),
    ];

    await sendSteadily(job, graph.changes(warmUp), LATENCY_RATE);
    const before = graph.sizes();
    const changes = graph.changes(LATENCY_RATE * seconds, true);
    const real = await latency('top 10', job, changes, showsNewSize(before, graph.sizes()));
    // Measured next, on a broker that is just as warm.
    const baseline = await withWorkers(brokers, 'pass-through', async (passing) => {
      await sendSteadily(passing, changes.slice(0, warmUp), LATENCY_RATE);
      return latency('pass-through', passing, changes, () => true);
    });
    const ratio = real.p99 / baseline.p99;
    return [
      load,
      real.row,
      baseline.row,
      ['p99 against pass-through', times(ratio), verdict('at most 3×', ratio <= 3)],
      ...(await risingRates(job, graph, seconds)),
      ['An idle worker', await idleShare(worker, seconds)],
      ['Result at the end', await checkResult(job, graph)],
    ];
  });
}

export const kafka: Case = async (context) => {
  const graph = new DriftingGraph(publicEdges('cit-HepPh', context));
  const seconds = Math.ceil(PHASE_SECONDS * Math.min(context.scale, 1));
  const cluster = await useKafka();
  const rows = await measure([...cluster.brokers], graph, seconds).finally(() => cluster.stop());
  return paragraphs(
    `cit-HepPh, top 10: ${PARTITIONS} partitions, ${WORKERS} workers, ${seconds} s a phase.`,
    table(['Measure', 'Figure', 'Target'], rows),
  );
};
