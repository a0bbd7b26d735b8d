/** lsf-join's own side of each quick benchmark, for today's build and the release in turns. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Library from '../../index.js';
import { DriftingGraph } from '../live/drifting-graph.js';
import { type Case, type Context, progress, Skipped, THREADS } from '../support/context.js';
import { generated, type GraphSource, publicEdges, publicGraph, writeGraph } from '../support/graphs.js';
import { run } from '../support/process.js';
import type { JoinRun } from '../support/product.js';
import { commandOf, hasRelease, NO_RELEASE, releaseBuild, TODAY } from '../support/release.js';
import { median, percentile, repeat } from '../support/repeat.js';
import { duration, paragraphs, table, verdict } from '../support/report.js';

const MOST = 1.1;
const STARTS = 21;
const UPDATES_IN_TURN = 500;
const UPDATE_TURNS = { warmUp: 4, timed: 40 };

/** The release's, then today's. */
type Both<Value> = readonly Value[];

interface Row {
  readonly work: string;
  readonly clock: string;
  readonly seconds: Both<number>;
}

type Work = (context: Context, builds: Both<string>) => Promise<Row[]>;

/** Each goes first every other turn, so that neither always finds the caches warm. */
async function inTurn<Side, Result>(
  sides: Both<Side>,
  turn: number,
  measure: (side: Side) => Result | Promise<Result>,
): Promise<Both<Result>> {
  const results: Result[] = [];
  for (const at of turn % 2 === 0 ? [0, 1] : [1, 0]) results[at] = await measure(sides[at]);
  return results;
}

const CLOCKS = {
  join: (run: JoinRun) => run.joinSeconds,
  'file to file': (run: JoinRun) => run.seconds,
  reading: (run: JoinRun) => run.totalSeconds - run.joinSeconds,
  'join and writing': (run: JoinRun) => run.joinSeconds,
};

const command =
  (source: GraphSource, line: string, clock: keyof typeof CLOCKS, threads = THREADS): Work =>
  async (context, builds) => {
    const graph = await source(context);
    const work = `${graph.name}: \`${line} --threads ${threads}\``;
    progress(`${work}, ${clock}`);
    const [stats, output] = ['stats.json', 'rows.csv'].map((name) => join(context.folder, name));
    const writes = clock === 'file to file' || clock === 'join and writing';
    const flags = ['--threads', String(threads), '--quiet', '--stats', stats];
    const args = [...line.split(' '), graph.path, ...flags, ...(writes ? ['-o', output] : ['--count'])];
    async function once(build: string): Promise<JoinRun> {
      rmSync(output, { force: true });
      const usage = await run({ command: [process.execPath, commandOf(build), ...args] });
      return { ...(JSON.parse(readFileSync(stats, 'utf8')) as Library.JoinStats), ...usage };
    }
    let turn = 0;
    const turns = await repeat(context, async () => {
      const runs = await inTurn(builds, turn++, once);
      // The two may plan other filters, and then today's must not find clearly fewer.
      const [before, now] = runs.map(({ pairs }) => pairs);
      if (runs[0].strategy === 'lsf' ? now < 0.98 * before : now !== before)
        throw new Error(`the row counts differ for ${work}`);
      return { runs, seconds: runs[0].seconds };
    });
    const seconds = builds.map((_, at) => median(turns.map(({ runs }) => CLOCKS[clock](runs[at]))));
    return [{ work, clock, seconds }];
  };

const contest = (source: GraphSource, query: string) =>
  (['join', 'file to file'] as const).map((clock) =>
    command(source, `join ${query} --strategy exact`, clock),
  );

const onThreads = (source: GraphSource, line: string) =>
  [1, 2].map((threads) => command(source, line, 'join', threads));

const startUp: Work = async (context, builds) => {
  const edges = ['a x', 'a y', 'b x', 'b z'].map((edge) => edge.split(' '));
  const { path } = writeGraph('tiny', edges, context);
  const once = (build: string) => run({ command: [process.execPath, commandOf(build), 'join', path] });
  const turns: Both<{ seconds: number }>[] = [];
  while (turns.length < STARTS) turns.push(await inTurn(builds, turns.length, once));
  const seconds = builds.map((_, at) => median(turns.map((runs) => runs[at].seconds)));
  return [{ work: 'Four edges: `join`', clock: 'start-up', seconds }];
};

const updates: Work = async (context, builds) => {
  progress('updates');
  const graph = new DriftingGraph(publicEdges('soc-Epinions1', context));
  const watchers = await inTurn(builds, 0, async (build) => {
    const { watch } = (await import(pathToFileURL(join(build, 'dist/index.js')).href)) as typeof Library;
    return watch(graph.edges, { topK: 10 });
  });
  const turns: Both<number[]>[] = [];
  while (turns.length < UPDATE_TURNS.warmUp + UPDATE_TURNS.timed * context.scale) {
    const changes = graph.changes(UPDATES_IN_TURN);
    const timeEach = (watcher: Library.Watcher) =>
      changes.map((change) => {
        const began = performance.now();
        watcher.apply(change);
        return (performance.now() - began) / 1000;
      });
    turns.push(await inTurn(watchers, turns.length, timeEach));
  }
  const times = builds.map((_, at) => turns.slice(UPDATE_TURNS.warmUp).flatMap((turn) => turn[at]));
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  return Object.entries({ median, mean, p99: (values: number[]) => percentile(values, 0.99) }).map(
    ([name, figure]) => ({
      work: 'soc-Epinions1, top 10: one update',
      clock: name,
      seconds: times.map((values) => figure(values)),
    }),
  );
};

const WORK: readonly Work[] = [
  ...contest(generated('skewed', 100_000), '--threshold 0.3'),
  ...contest(generated('skewed', 100_000), '--top-k 10'),
  ...contest(publicGraph('retail'), '--top-k 10'),
  ...contest(publicGraph('soc-Epinions1'), '--top-k 10'),
  ...contest(publicGraph('web-NotreDame'), '--top-k 10'),
  ...contest(publicGraph('soc-Epinions1'), '--threshold 0.1'),
  ...onThreads(generated('skewed', 300_000), 'join --top-k 10 --strategy exact'),
  ...onThreads(generated('matching', 1_000_000), 'join --threshold 0.5 --strategy lsf'),
  command(generated('matching', 100_000), 'match --threshold 0.5 --recall 0.99', 'join'),
  command(generated('skewed', 500_000), 'join --threshold 1 --strategy exact', 'reading'),
  command(generated('skewed', 15_000), 'join --threshold 0.1 --strategy exact', 'join and writing'),
  startUp,
  // Last, since it leaves a large heap in this process.
  updates,
];

export const release: Case = async (context) => {
  if (!hasRelease) throw new Skipped(NO_RELEASE);
  const builds = [await releaseBuild(), TODAY];
  const rows: Row[] = [];
  const skipped = new Set<string>();
  for (const work of WORK) {
    try {
      rows.push(...(await work(context, builds)));
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      skipped.add(`Skipped: ${error.message}.`);
    }
  }
  const cells = rows.map(({ work, clock, seconds: [before, now] }) => [
    ...[work, clock, duration(before), duration(now), (now / before).toFixed(2)],
    verdict(`at most ${MOST.toFixed(2)} times the release`, now <= MOST * before),
  ]);
  return paragraphs(table(['Work', 'Time of', 'Release', 'Today', 'Ratio', 'Target'], cells), ...skipped);
};
