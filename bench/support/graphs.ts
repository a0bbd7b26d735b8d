/** The inputs. Each is written out as plain `node<TAB>dimension` lines, which every tool reads fastest. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { mix } from '../../pipeline/similarity/ids/hash.js';
import { Skipped, type Context } from './context.js';
import { run } from './process.js';
import { lsfJoin, projectFile } from './product.js';
import { pythonOf } from './python.js';
import { count } from './report.js';

export interface Graph {
  readonly name: string;
  readonly path: string;
}

export type GraphSource = (context: Context) => Promise<Graph>;

const PUBLIC_FILES = {
  'wiki-Vote': 'wiki-Vote.txt.gz',
  'cit-HepPh': 'cit-HepPh.txt.gz',
  'soc-Epinions1': 'soc-Epinions1.txt.gz',
  'web-NotreDame': 'web-NotreDame.txt.gz',
  retail: 'retail.dat.gz',
  CollegeMsg: 'CollegeMsg.txt.gz',
};

export type PublicName = keyof typeof PUBLIC_FILES;

/** A public graph's `[node, dimension]` pairs, or the first part of them at a scale below 1. */
export function publicEdges(name: PublicName, { scale }: Context): string[][] {
  const file = PUBLIC_FILES[name];
  const path = join(process.env.BENCH_DATA ?? projectFile('../shared/data'), file);
  if (!existsSync(path)) throw new Skipped(`${file} is not in ../shared/data or BENCH_DATA`);
  const rows = gunzipSync(readFileSync(path))
    .toString()
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => line.trim().split(/\s+/));
  const edges = file.includes('.dat')
    ? rows.flatMap((set, index) => set.map((dimension) => [String(index + 1), dimension]))
    : rows.map((row) => row.slice(0, 2));
  return edges.slice(0, Math.ceil(edges.length * scale));
}

export function writeGraph(name: string, edges: readonly (readonly string[])[], { folder }: Context): Graph {
  const path = join(folder, `${name}.tsv`);
  writeFileSync(path, edges.map((edge) => `${edge.join('\t')}\n`).join(''));
  return { name, path };
}

export const publicGraph =
  (name: PublicName): GraphSource =>
  (context) =>
    Promise.resolve(writeGraph(name, publicEdges(name, context), context));

export const generated =
  (kind: 'skewed' | 'matching', fullSize: number): GraphSource =>
  async ({ folder, scale }) => {
    const nodes = 2 * Math.ceil((fullSize * scale) / 2);
    const path = join(folder, `${kind}-${nodes}.tsv`);
    if (!existsSync(path)) await run({ command: lsfJoin('generate', kind, '--nodes', nodes, '-o', path) });
    return { name: `${kind}, ${count(nodes)} nodes`, path };
  };

/** With the other side as nodes. */
export const transposed =
  (name: PublicName): GraphSource =>
  (context) =>
    Promise.resolve(
      writeGraph(
        `${name} items`,
        publicEdges(name, context).map((edge) => edge.toReversed()),
        context,
      ),
    );

/** Nine dimensions for each node, drawn evenly from as many as there are nodes. */
export const sparse =
  (edgeCount: number): GraphSource =>
  (context) => {
    const nodes = Math.ceil((edgeCount * context.scale) / 9);
    const edges = Array.from({ length: 9 * nodes }, (_, at) => [
      `u${Math.floor(at / 9)}`,
      `i${mix(at + 1) % nodes}`,
    ]);
    return Promise.resolve(writeGraph(`sparse, ${count(edges.length)} edges`, edges, context));
  };

export function edgesOfFile(path: string): [node: string, dimension: string][] {
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
  return lines.filter((line) => !line.startsWith('#')).map((line) => line.split('\t', 2) as [string, string]);
}

/** Dense, as a ratings site's items are. */
export const ratings: GraphSource = async (context) => {
  const script = projectFile('../shared/tools/ratings.py');
  if (!existsSync(script)) throw new Skipped('ratings.py is not in ../shared/tools');
  const lines = (await run({ command: [pythonOf('batch'), script] })).stdout.trimEnd().split('\n');
  const edges = lines.slice(0, Math.ceil(lines.length * context.scale)).map((line) => line.split('\t'));
  return writeGraph('ratings', edges, context);
};
