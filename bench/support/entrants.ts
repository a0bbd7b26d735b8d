/** Measures one tool on one query: its rows are evaluated first, and then it is timed again. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { compare, normalize, type Agreement } from './compare.js';
import { progress, THREADS, type Context } from './context.js';
import type { Graph } from './graphs.js';
import type { Peer } from './peers.js';
import { run } from './process.js';
import { flagsOf, runJoin, type Query } from './product.js';
import { peerProgram, pinnedVersion } from './python.js';
import { medianOf, repeat } from './repeat.js';
import { cosineScorer, readKeys } from './rows.js';

/** What an approximate tool is asked for. */
export const RECALL = 0.95;

export interface Finisher {
  readonly outcome: 'finished';
  readonly title: string;
  readonly agreement: Agreement;
  readonly joinSeconds: number;
  /** The whole process, from file to file. */
  readonly seconds: number;
  readonly peakBytes: number;
  readonly runs: number;
}

export type Entrant =
  | Finisher
  /** The times are those at which it was stopped. */
  | {
      readonly outcome: 'stopped';
      readonly title: string;
      readonly joinSeconds: number;
      readonly seconds: number;
    }
  | { readonly outcome: 'failed'; readonly title: string; readonly reason: string };

export interface Task {
  readonly graph: Graph;
  readonly query: Query;
}

export type Evaluator = (keys: Float64Array) => Agreement;

/** Measures the exact strategy, whose rows then evaluate all others. */
export async function enterExact(
  context: Context,
  task: Task,
): Promise<{ exact: Finisher; evaluate: Evaluator }> {
  const { graph, query } = task;
  const { keys, ...stats } = await measureProduct(context, task, ['--strategy', 'exact']);
  const rows = normalize(keys, query);
  if (rows.length !== keys.length)
    throw new Error('lsf-join wrote a row twice, or paired a node with itself');
  const scorer = cosineScorer(() => readKeys(graph.path));
  const agreement = { expected: rows.length, missing: 0, wrong: 0 };
  return {
    exact: { ...stats, title: 'lsf-join, exact', agreement },
    evaluate: (found) => compare(rows, normalize(found, query), query, scorer),
  };
}

export async function enterLsf(context: Context, task: Task, evaluate: Evaluator): Promise<Finisher> {
  const flags = ['--strategy', 'lsf', '--recall', String(RECALL)];
  const { keys, ...stats } = await measureProduct(context, task, flags);
  return { ...stats, title: 'lsf-join, lsf', agreement: evaluate(keys) };
}

async function measureProduct(context: Context, { graph, query }: Task, strategy: readonly string[]) {
  progress(`lsf-join ${strategy.join(' ')} on ${graph.name}`);
  const [flags, output] = [[...flagsOf(query), ...strategy], join(context.folder, 'rows.csv')];
  const whole = await repeat(context, () => {
    rmSync(output, { force: true });
    return runJoin(context, graph.path, [...flags, '-o', output]);
  });
  const keys = readKeys(output);
  const counted = await repeat(context, () => runJoin(context, graph.path, [...flags, '--count']));
  const stray = [...whole, ...counted].find(({ pairs }) => pairs !== keys.length);
  if (stray) throw new Error(`lsf-join wrote ${keys.length} rows in one run and counted ${stray.pairs}`);
  return {
    outcome: 'finished' as const,
    keys,
    joinSeconds: medianOf(counted, 'joinSeconds'),
    seconds: medianOf(whole, 'seconds'),
    peakBytes: medianOf(whole, 'peakBytes'),
    runs: whole.length,
  };
}

export async function enterPeer(
  context: Context,
  { graph, query }: Task,
  peer: Peer,
  { evaluate, limit }: { evaluate: Evaluator; limit: number },
): Promise<Entrant> {
  const title = `${peer.title} ${pinnedVersion(peer.environment, peer.packageName)}`;
  const output = join(context.folder, 'rows.csv');
  const flags = [...flagsOf(query), '--recall', String(RECALL), '--threads', String(THREADS)];
  const program = peerProgram(
    peer.environment,
    peer.script,
    [graph.path, '--output', output, ...flags],
    limit,
  );
  async function once() {
    rmSync(output, { force: true });
    const { stdout, ...usage } = await run({ ...program, env: { ...program.env, TMPDIR: context.folder } });
    const figure = (name: string) => Number(new RegExp(`"${name}": ([^}]+)`).exec(stdout)?.[1]);
    const untilNow = Date.now() / 1000 - figure('joinBeganAt');
    return { ...usage, joinSeconds: figure('joinSeconds') || untilNow || 0 };
  }
  progress(`${title} on ${graph.name}`);
  try {
    const first = await once();
    if (first.passedLimit)
      return { outcome: 'stopped', title, joinSeconds: first.joinSeconds, seconds: limit };
    const agreement = evaluate(readKeys(output));
    const runs = (await repeat(context, once, first)).filter(({ passedLimit }) => !passedLimit);
    return {
      outcome: 'finished',
      title,
      agreement,
      joinSeconds: medianOf(runs, 'joinSeconds'),
      seconds: medianOf(runs, 'seconds'),
      peakBytes: medianOf(runs, 'peakBytes'),
      runs: runs.length,
    };
  } catch (error) {
    return { outcome: 'failed', title, reason: error instanceof Error ? error.message : String(error) };
  }
}
