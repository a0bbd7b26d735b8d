/** What a Kafka job costs to load, to hold and to restore, beside the embedded join. */

import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { TopicSpec } from '../../connectors/kafka/client/admin.js';
import { readRange } from '../../connectors/kafka/client/fetch.js';
import { offsetAt } from '../../connectors/kafka/client/offsets.js';
import { sizeOf } from '../../connectors/kafka/client/produce-request.js';
import type { TopicPartition } from '../../connectors/kafka/client/records.js';
import { CHANGES, type Job } from '../../connectors/kafka/job/job.js';
import { drain, endsOf } from '../../connectors/kafka/runner/deployment/drain.js';
import { topicsOf } from '../../connectors/kafka/runner/deployment/topics.js';
import type { Estimates } from '../../pipeline/planner/reports/estimate.js';
import { DriftingGraph } from '../live/drifting-graph.js';
import { progress, type Context } from '../support/context.js';
import {
  edgesOfFile,
  generated,
  publicGraph,
  sparse,
  transposed,
  writeGraph,
  type Graph,
  type GraphSource,
} from '../support/graphs.js';
import { run } from '../support/process.js';
import { lsfJoin } from '../support/product.js';
import { TODAY } from '../support/release.js';
import { medianOf, repeat } from '../support/repeat.js';
import { count, duration, memory, times, verdict } from '../support/report.js';
import { RunningJob, SESSION_SECONDS } from './running-job.js';
import { sender } from './traffic.js';

export const TOP_10 = '--top-k 10 --strategy exact';
export type Rows = (readonly [work: string, figures: string, ratio: string, target: string])[];
export type Measure = (brokers: readonly string[], context: Context) => Promise<Rows>;

async function embedded({ path }: Graph, context: Context): Promise<number> {
  const command = lsfJoin(
    'join',
    path,
    ...TOP_10.split(' '),
    '--threads',
    1,
    '--quiet',
    '-o',
    join(context.folder, 'rows.csv'),
  );
  return medianOf(await repeat(context, () => run({ command })), 'cpuSeconds');
}

/** One worker, three partitions. Its processor time is all of it, from its start. */
async function loadAndRestore(brokers: readonly string[], source: GraphSource, context: Context) {
  const graph = await source(context);
  progress(graph.name);
  const alone = await embedded(graph, context);
  return RunningJob.with(TODAY, brokers, TOP_10, async (running) => {
    const worker = running.startWorker();
    await running.untilJoined();
    const seconds = await running.load(graph.path);
    const { cpuSeconds } = running;
    const stored = topicsOf(running.job).filter(({ config }) => config['cleanup.policy'] === 'compact');
    const measured = {
      cpuSeconds,
      memory: worker.bytes('VmHWM'),
      stored: await bytesSince(running.job, partitionsIn(stored)),
    };
    await running.checkAgainstJoin(graph.path, TOP_10, context);
    // Changes build what a load does not need, such as the index.
    const edges = edgesOfFile(graph.path);
    const send = await sender(running.job);
    await send(new DriftingGraph(edges).changes(2000));
    await drain(running.job, () => {});
    const peakBytes = worker.bytes('VmHWM');

    await running.killWorkers();
    await setTimeout(1000 * SESSION_SECONDS);
    const began = performance.now();
    running.startWorker();
    await send([{ op: 'add', node: edges[0][0], dimension: 'new' }]);
    await drain(running.job, () => {});
    const restore = { seconds: (performance.now() - began) / 1000, cpuSeconds: running.cpuSeconds };
    return {
      name: graph.name,
      edges: edges.length,
      alone,
      seconds,
      cpuSeconds,
      peakBytes,
      restore,
      planned: await planOverMeasured(graph, measured),
    };
  });
}

async function planOverMeasured(
  { path }: Graph,
  measured: Record<'cpuSeconds' | 'memory' | 'stored', number>,
) {
  const { stdout } = await run({
    command: lsfJoin('plan', path, '--top-k', 10, '--partitions', 3, '--json', '--quiet'),
  });
  const { asked } = (JSON.parse(stdout) as Estimates).kafka.exact;
  return [
    asked.singleWorkerBytes / measured.memory,
    asked.storedBytes / measured.stored,
    asked.loadCpuSeconds / measured.cpuSeconds,
  ];
}

const partitionsIn = (topics: readonly TopicSpec[]) =>
  topics.flatMap(({ topic, partitions }) =>
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
  );

/** Of the committed records, from these offsets or else from the start. */
async function bytesSince(
  { connection }: Job,
  sources: readonly TopicPartition[],
  starts: readonly number[] = [],
): Promise<number> {
  let bytes = 0;
  for (const [at, source] of sources.entries()) {
    for await (const { records } of readRange(
      connection,
      source,
      starts.at(at) ?? 0,
      await offsetAt(connection, source, 'stable'),
    ))
      for (const record of records) bytes += sizeOf(record);
  }
  return bytes;
}

export const loading: Measure = async (brokers, context) => {
  const small = await loadAndRestore(brokers, sparse(360_000), context);
  const runs = [];
  for (const source of [sparse(3_600_000), generated('skewed', 50_000), transposed('retail')])
    runs.push(await loadAndRestore(brokers, source, context));
  const [large] = runs;
  const growth = large.cpuSeconds / small.cpuSeconds;
  const edgeBytes = (large.peakBytes - small.peakBytes) / (large.edges - small.edges);
  const atMost = (ratio: number, target: number) =>
    [times(ratio), verdict(times(target), ratio <= target)] as const;
  return [
    ...runs.map(({ name, alone, seconds, cpuSeconds }): Rows[number] => [
      `Load and join: ${name}`,
      `${duration(cpuSeconds)} of CPU in ${duration(seconds)}; embedded ${duration(alone)}`,
      ...atMost(cpuSeconds / alone, 6),
    ]),
    [
      'Ten times the edges',
      `${duration(large.cpuSeconds)} of CPU against ${duration(small.cpuSeconds)}`,
      ...atMost(growth, 12),
    ],
    [
      'Peak memory for each further edge',
      `${memory(large.peakBytes)} against ${memory(small.peakBytes)}`,
      `${count(edgeBytes)} bytes`,
      verdict('150 bytes', edgeBytes <= 150),
    ],
    ...runs.map(({ name, alone, restore }): Rows[number] => [
      `Restore: ${name}`,
      `${duration(restore.seconds)}, and ${duration(restore.cpuSeconds)} of CPU`,
      ...atMost(Math.max(restore.seconds, restore.cpuSeconds) / alone, 4),
    ]),
    ...[small, ...runs].map(({ name, planned }): Rows[number] => [
      `\`plan\` over what was measured: ${name}`,
      'memory, stored bytes, load',
      planned.map(times).join(', '),
      verdict(
        '0.5× to 2×',
        planned.every((ratio) => ratio >= 0.5 && ratio <= 2),
      ),
    ]),
  ];
};

/** Each join task has a worker of its own, whose growth is its memory. */
export const partitions: Measure = async (brokers, context) => {
  const rows: Rows = [];
  for (const source of [sparse(3_600_000), publicGraph('cit-HepPh')]) {
    const { name, path } = await source(context);
    const figures = [];
    for (const count of [1, 10]) {
      progress(`${name} on ${count}`);
      const drifting = new DriftingGraph(edgesOfFile(path));
      const start = writeGraph('start', drifting.edges, context).path;
      const bursts = Array.from({ length: 10 }, () => drifting.changes(2000));
      const work = async (running: RunningJob) => {
        await running.load(start);
        const send = await sender(running.job);
        for (const burst of bursts) await send(burst).then(() => drain(running.job, () => {}));
      };
      const options = `${TOP_10} --partitions ${count}`;
      const cpuSeconds = await RunningJob.with(TODAY, brokers, options, async (running) => {
        running.startWorker();
        await running.untilJoined();
        await work(running);
        return running.cpuSeconds;
      });
      const bytes = !name.startsWith('sparse')
        ? undefined
        : await RunningJob.with(TODAY, brokers, options, async (running) => {
            running.startWorker('--stage', 'ingest,filter,emit');
            const joins = Array.from({ length: count }, () => running.startWorker('--stage', 'join'));
            await running.untilJoined((step) => (step === 'join' ? count : 1));
            const idle = joins.map((worker) => worker.bytes('VmRSS'));
            await work(running);
            return Math.max(...joins.map((worker, at) => worker.bytes('VmRSS') - idle[at]));
          });
      figures.push({ cpuSeconds, bytes });
    }
    const [one, ten] = figures;
    const cpu = ten.cpuSeconds / one.cpuSeconds;
    rows.push([
      `10 partitions beside 1, a load and 20,000 changes: ${name}`,
      `${duration(ten.cpuSeconds)} of CPU against ${duration(one.cpuSeconds)}`,
      times(cpu),
      verdict('2×', cpu <= 2),
    ]);
    if (one.bytes === undefined || ten.bytes === undefined) continue;
    const held = ten.bytes / one.bytes;
    rows.push([
      'The same: the largest join task',
      `${memory(ten.bytes)} against ${memory(one.bytes)}`,
      times(held),
      verdict('0.5×', held <= 0.5),
    ]);
  }
  return rows;
};

const HUB_CHANGES = 200;

/** The node is retail's commonest item, which 50,675 baskets have. Each edge is a transaction of its own. */
export const largeNode: Measure = async (brokers, context) => {
  const { path } = await transposed('retail')(context);
  const edges = edgesOfFile(path);
  const sizes = new Map<string, number>();
  for (const [node] of edges) sizes.set(node, (sizes.get(node) ?? 0) + 1);
  const [[hub, size]] = [...sizes].sort((a, b) => b[1] - a[1]);
  const held = new Set(edges.filter(([node]) => node === hub).map(([, dimension]) => dimension));
  const lacking = [...new Set(edges.map(([, dimension]) => dimension))].filter(
    (dimension) => !held.has(dimension),
  );
  return RunningJob.with(TODAY, brokers, TOP_10, async (running) => {
    const { job } = running;
    running.startWorker();
    await running.load(path);
    const own = [CHANGES, job.output].map((channel) => job.topicOf(channel));
    const internal = partitionsIn(topicsOf(job).filter(({ topic }) => !own.includes(topic)));
    const starts = await endsOf(job, internal);
    const send = await sender(job);
    for (const dimension of lacking.slice(0, HUB_CHANGES))
      await send([{ op: 'add', node: hub, dimension }]).then(() => drain(job, () => {}));
    const each = (await bytesSince(job, internal, starts)) / HUB_CHANGES;
    return [
      [
        `One edge added to a node of ${count(size)} dimensions`,
        'internal topics and changelogs',
        `${count(each)} bytes`,
        verdict('20 KB', each < 20_000),
      ],
    ];
  });
};
