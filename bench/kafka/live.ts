import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import { DriftingGraph } from '../live/drifting-graph.js';
import { Skipped, type Context } from '../support/context.js';
import { edgesOfFile, publicGraph, transposed, writeGraph, type Graph } from '../support/graphs.js';
import { hasRelease, NO_RELEASE, releaseBuild, TODAY } from '../support/release.js';
import { percentile } from '../support/repeat.js';
import { duration, perSecond, times, verdict } from '../support/report.js';
import { TOP_10, type Measure, type Rows } from './costs.js';
import { RunningJob } from './running-job.js';
import { sender, sendSteadily, sustainedRate } from './traffic.js';

/** How a Kafka job takes changes, beside the release. Two workers, three partitions. */

const PHASE_SECONDS = 15;
const BURSTS = { count: 12, changes: 250 };

function withLoaded<Result>(
  build: string,
  brokers: readonly string[],
  { path }: Graph,
  options: string,
  context: Context,
  work: (running: RunningJob, graph: DriftingGraph) => Promise<Result>,
): Promise<Result> {
  const graph = new DriftingGraph(edgesOfFile(path));
  return RunningJob.with(build, brokers, options, async (running) => {
    running.startWorker();
    running.startWorker();
    await running.untilJoined();
    await running.load(writeGraph('start', graph.edges, context).path);
    return work(running, graph);
  });
}

async function builds(): Promise<string[]> {
  if (!hasRelease) throw new Skipped(NO_RELEASE);
  return [await releaseBuild(), TODAY];
}

const phaseOf = ({ scale }: Context) => Math.ceil(PHASE_SECONDS * Math.min(scale, 1));

/** The release has no tolerance. The search for today's rate ends at twenty times the release's. */
export const rates: Measure = async (brokers, context) => {
  const [released] = await builds();
  const rows: Rows = [];
  for (const [source, guess, more] of [
    [publicGraph('cit-HepPh'), 2000, ''],
    [transposed('retail'), 250, ' --score-tolerance 0.01'],
  ] as const) {
    const graph = await source(context);
    const measure = (build: string, options: string, first: number, most: number, latencyRate?: number) =>
      withLoaded(build, brokers, graph, options, context, async ({ job }, drifting) => {
        await sendSteadily(job, drifting, guess / 2, 3);
        const rate = await sustainedRate(job, drifting, first, most, phaseOf(context));
        const { delays } = await sendSteadily(job, drifting, latencyRate ?? rate, phaseOf(context));
        return { rate, p99: percentile(delays, 0.99) };
      });
    const before = await measure(released, TOP_10, guess, Infinity);
    const now = await measure(TODAY, TOP_10 + more, 10 * before.rate, 20 * before.rate, before.rate);
    const [gain, delay] = [now.rate / before.rate, now.p99 / before.p99];
    rows.push(
      [
        `Sustained changes: ${graph.name}${more}`,
        `${perSecond(now.rate)}; release ${perSecond(before.rate)}`,
        times(gain),
        verdict('10×', gain >= 9.999),
      ],
      [
        `The same: p99 of the delay at ${perSecond(before.rate)}`,
        `${duration(now.p99)}; release ${duration(before.p99)}`,
        times(delay),
        verdict('0.6×', delay <= 0.6),
      ],
    );
  }
  return rows;
};

export const bursts: Measure = async (brokers, context) => {
  const graph = await transposed('retail')(context);
  const costs: number[] = [];
  for (const build of await builds()) {
    const cost = await withLoaded(build, brokers, graph, TOP_10, context, async (running, drifting) => {
      const send = await sender(running.job);
      const before = running.cpuSeconds;
      for (let burst = 0; burst < BURSTS.count; burst++)
        await send(drifting.changes(BURSTS.changes)).then(() => drain(running.job, () => {}));
      const cost = (running.cpuSeconds - before) / BURSTS.count;
      await running.checkAgainstJoin(writeGraph('end', drifting.edges, context).path, TOP_10, context);
      return cost;
    });
    costs.push(cost);
  }
  const [before, now] = costs;
  return [
    [
      `A burst of ${BURSTS.changes} changes: ${graph.name}`,
      `${duration(now)} of CPU; release ${duration(before)}`,
      times(now / before),
      verdict('0.2×', now <= before / 5),
    ],
  ];
};
