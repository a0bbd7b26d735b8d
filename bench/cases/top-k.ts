/** Top 10 and top 100 of every graph, with either side as nodes, against the fastest peer and the release. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JoinStats } from '../../pipeline/stats.js';
import { isSame } from '../support/compare.js';
import { type Case, type Context, progress, Skipped, THREADS } from '../support/context.js';
import { enterExact, enterPeer, type Task } from '../support/entrants.js';
import { edgesOfFile, type GraphSource, publicGraph, ratings, writeGraph } from '../support/graphs.js';
import { NATIVE, PEERS } from '../support/peers.js';
import { run } from '../support/process.js';
import { flagsOf } from '../support/product.js';
import { commandOf, hasRelease, releaseBuild } from '../support/release.js';
import { medianOf, repeat } from '../support/repeat.js';
import { duration, paragraphs, table, times, verdict } from '../support/report.js';

const LEAD = 2;
const PEER_SECONDS = 90;
const GRAPHS: readonly GraphSource[] = [
  ratings,
  ...(['retail', 'wiki-Vote', 'cit-HepPh', 'soc-Epinions1', 'web-NotreDame', 'CollegeMsg'] as const).map(
    publicGraph,
  ),
];

export const topK: Case = async (context) => {
  const rows: string[][] = [];
  const skipped = new Set<string>();
  for (const source of GRAPHS) {
    try {
      const graph = await source(context);
      const reversed = edgesOfFile(graph.path).map((edge) => edge.toReversed());
      for (const [at, side] of [graph, writeGraph(`${graph.name}, reversed`, reversed, context)].entries()) {
        for (const k of [10, 100])
          rows.push([
            graph.name,
            `${at + 1}`,
            `${k}`,
            ...(await contest(context, { graph: side, query: { topK: k } })),
          ]);
      }
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      skipped.add(`Skipped: ${error.message}.`);
    }
  }
  const header = [
    'Graph',
    'Nodes in column',
    'k',
    'Join',
    'Release',
    'Fastest peer',
    'Its join',
    'Ratio',
    'Target',
  ];
  return paragraphs(table(header, rows), ...skipped);
};

async function contest(context: Context, task: Task): Promise<string[]> {
  const { exact, evaluate } = await enterExact(context, task);
  const release = hasRelease ? duration(await timeRelease(context, task)) : '';
  const rivals = [];
  for (const name of NATIVE.filter((name) => context.peers?.includes(name) ?? true)) {
    const rival = await enterPeer(context, task, PEERS[name], {
      evaluate,
      limit: context.limit ?? PEER_SECONDS,
    });
    if (rival.outcome === 'failed') throw new Error(`${rival.title} failed: ${rival.reason}`);
    // One that was stopped might have had the right answer, so its time so far counts.
    if (rival.outcome === 'stopped' || isSame(rival.agreement)) rivals.push(rival);
  }
  const fastest = rivals.sort((a, b) => a.joinSeconds - b.joinSeconds).at(0);
  const cells = [duration(exact.joinSeconds), release];
  if (fastest) {
    const [ratio, over] = [
      fastest.joinSeconds / exact.joinSeconds,
      fastest.outcome === 'stopped' ? '> ' : '',
    ];
    cells.push(
      fastest.title,
      over + duration(fastest.joinSeconds),
      over + times(ratio),
      verdict(times(LEAD), ratio >= LEAD),
    );
  }
  progress(`${task.graph.name}, top ${task.query.topK ?? 0}: ${cells.join(', ')}`);
  return cells;
}

async function timeRelease(context: Context, { graph, query }: Task): Promise<number> {
  const stats = join(context.folder, 'stats.json');
  const flags = [...flagsOf(query), '--strategy', 'exact', '--threads', `${THREADS}`, '--count', '--quiet'];
  const command = [
    process.execPath,
    commandOf(await releaseBuild()),
    'join',
    graph.path,
    ...flags,
    '--stats',
    stats,
  ];
  const runs = await repeat(context, async () => ({
    ...(await run({ command })),
    ...(JSON.parse(readFileSync(stats, 'utf8')) as JoinStats),
  }));
  return medianOf(runs, 'joinSeconds');
}
