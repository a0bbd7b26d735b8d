/** Runs the built `lsf-join` command. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Library from '../../index.js';
import type { JoinStats } from '../../pipeline/stats.js';
import { THREADS, type Context } from './context.js';
import { run, type Usage } from './process.js';

export const projectFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const lsfJoin = (...args: readonly (string | number)[]) => [
  process.execPath,
  projectFile('dist/cli.cjs'),
  ...args.map(String),
];

/** The built package, as users run it. */
export const builtLibrary = () =>
  import(pathToFileURL(projectFile('dist/index.js')).href) as Promise<typeof Library>;

export type Query = { readonly threshold: number; readonly topK?: never } | { readonly topK: number };

export const flagsOf = (query: Query) =>
  query.topK === undefined ? ['--threshold', String(query.threshold)] : ['--top-k', String(query.topK)];

export type JoinRun = JoinStats & Usage;

export type Flags = readonly (string | number)[];

/** One run of `join`, on two threads unless the flags say otherwise. Undefined if it takes more than `limit` seconds. */
export async function tryJoin(
  { folder }: Context,
  graph: string,
  flags: Flags,
  limit?: number,
): Promise<JoinRun | undefined> {
  const stats = join(folder, 'stats.json');
  const command = lsfJoin('join', graph, '--quiet', '--stats', stats, '--threads', THREADS, ...flags);
  const usage = await run({ command, limit });
  return usage.passedLimit
    ? undefined
    : { ...(JSON.parse(readFileSync(stats, 'utf8')) as JoinStats), ...usage };
}

export async function runJoin(context: Context, graph: string, flags: Flags): Promise<JoinRun> {
  return (await tryJoin(context, graph, flags)) as JoinRun;
}

/** Rests on LSF giving no false or repeated pair, which the tests check row by row. */
export function recallByCount({ pairs }: Pick<JoinStats, 'pairs'>, exact: JoinStats): number {
  if (pairs > exact.pairs) throw new Error(`${pairs} rows, where the exact result has ${exact.pairs}`);
  return pairs === exact.pairs ? 1 : pairs / exact.pairs;
}
