/** What the options of a question cost: beside the plain join, and beside the peers that have them. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mix } from '../../pipeline/similarity/ids/hash.js';
import { progress, THREADS, type Case, type Context } from '../support/context.js';
import { edgesOfFile, publicGraph, ratings, transposed, writeGraph } from '../support/graphs.js';
import { madeUpNames } from '../support/names.js';
import { run } from '../support/process.js';
import { runJoin, type Flags } from '../support/product.js';
import { linesOfProse } from '../support/prose.js';
import { peerProgram } from '../support/python.js';
import { median, medianOf, repeat } from '../support/repeat.js';
import { count, duration, paragraphs, share, table, times, verdict } from '../support/report.js';

const TOP = ['--top-k', 10];
const OPTIONS = [
  '--measure jaccard',
  '--measure overlap',
  '--measure containment',
  '--shrink 10',
  '--asymmetry 0.3',
  '--min-overlap 3',
  '--min-degree 3 --max-degree 1000',
];
const MOST_COST = 1.5;
const PEER_SECONDS = 900;

const runExact = (context: Context, path: string, flags: Flags) =>
  runJoin(context, path, [...flags, '--strategy', 'exact']);

async function timed(context: Context, path: string, flags: Flags) {
  const runs = await repeat(context, () => runExact(context, path, flags));
  return { joinSeconds: medianOf(runs, 'joinSeconds'), seconds: medianOf(runs, 'seconds') };
}

function linesIn({ folder }: Context, name: string, lines: readonly string[]): string {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return join(folder, name);
}

/** Ties make the rows of two tools differ, but not their scores. */
function expectSameScores(output: string, sum: number, peer: string): void {
  if (Math.abs(scoreSumOf(output) / sum - 1) > 1e-4)
    throw new Error(`${peer} has other scores than lsf-join`);
}

function scoreSumOf(path: string): number {
  const rows = readFileSync(path, 'utf8').trimEnd().split('\n').slice(1);
  return rows.reduce((sum, row) => sum + Number(row.split(',')[2]), 0);
}

export const optionCosts: Case = async (context) => {
  const columns: string[][] = [];
  const names: string[] = [];
  for (const source of [
    ratings,
    transposed('retail'),
    publicGraph('cit-HepPh'),
    publicGraph('soc-Epinions1'),
  ]) {
    const { name, path } = await source(context);
    progress(name);
    names.push(name);
    const nodes = [...new Set(edgesOfFile(path).map(([node]) => node))];
    const chosen = linesIn(
      context,
      'only.txt',
      nodes.filter((_, at) => at % 100 === 0),
    );
    const variants = [[], ...OPTIONS.map((option) => option.split(' ')), ['--only', chosen]];
    const seconds = variants.map((): number[] => []);
    // In turns, since the machine's speed drifts.
    for (let turn = 0; turn < context.repeats; turn++) {
      for (const [at, flags] of variants.entries())
        seconds[at].push((await runExact(context, path, [...TOP, '--count', ...flags])).joinSeconds);
    }
    const [plain, ...others] = seconds.map(median);
    const cells = others.map((time) =>
      time <= MOST_COST * plain ? times(time / plain) : `**${times(time / plain)}**`,
    );
    columns.push([duration(plain), ...cells]);
  }
  const labels = ['Plain cosine', ...OPTIONS, '--only, 1% of the nodes'];
  return paragraphs(
    `The join alone, top 10, beside plain cosine. The target is at most ${times(MOST_COST)}, and a miss is in bold.`,
    table(
      ['Option', ...names],
      labels.map((label, row) => [label, ...columns.map((cells) => cells[row])]),
    ),
  );
};

interface PeerRun {
  readonly name: string;
  readonly seconds: number;
  readonly sum: number;
}

/** The medians of runs in turns, since the machine's speed drifts. */
async function weightedTurns(context: Context, path: string, flags: Flags) {
  const ours = [];
  const theirs: PeerRun[][] = [];
  while (ours.length < context.repeats) {
    ours.push(await runJoin(context, path, [...flags, '--count']));
    const { stdout } = await run(
      peerProgram('batch', 'weighted_top_k.py', [path, `${THREADS}`], PEER_SECONDS),
    );
    theirs.push(
      stdout
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line) as PeerRun),
    );
  }
  const peers = theirs[0].map((peer, at) => ({
    ...peer,
    seconds: medianOf(
      theirs.map((turn) => turn[at]),
      'seconds',
    ),
  }));
  return { joinSeconds: medianOf(ours, 'joinSeconds'), peers };
}

export const weightedTop: Case = async (context) => {
  const rows: string[][] = [];
  for (const source of [ratings, publicGraph('retail'), publicGraph('soc-Epinions1')]) {
    const graph = await source(context);
    const edges = edgesOfFile(graph.path);
    for (const column of [1, 2]) {
      progress(`${graph.name}, nodes in column ${column}`);
      const weighted = edges.map((edge, at) => [
        ...(column === 1 ? edge : edge.toReversed()),
        `${1 + (mix(at) % 5)}`,
      ]);
      const { path } = writeGraph('weighted', weighted, context);
      const [flags, output] = [[...TOP, '--weight-column', 3], join(context.folder, 'rows.csv')];
      await runJoin(context, path, [...flags, '-o', output]);
      const { joinSeconds, peers } = await weightedTurns(context, path, flags);
      for (const { name, sum } of peers) expectSameScores(output, sum, name);
      const [{ name, seconds }] = peers.sort((a, b) => a.seconds - b.seconds);
      const ratio = seconds / joinSeconds;
      rows.push([
        graph.name,
        `${column}`,
        duration(joinSeconds),
        name,
        duration(seconds),
        times(ratio),
        verdict('1×', ratio >= 1),
      ]);
    }
  }
  return paragraphs(
    'Weighted cosine, top 10, with weights drawn evenly from 1 to 5.',
    table(['Graph', 'Nodes in column', 'Join', 'Fastest peer', 'Its join', 'Ratio', 'Target'], rows),
  );
};

export const nameMatching: Case = async (context) => {
  const size = Math.ceil(100_000 * context.scale);
  const [first, second] = madeUpNames(size).map((lines, side) =>
    linesIn(context, `names-${side}.txt`, lines),
  );
  const [ours, theirs] = ['ours.csv', 'theirs.csv'].map((name) => join(context.folder, name));
  const { seconds } = await timed(context, first, [
    '--against',
    second,
    '--format',
    'lines',
    '--tokens',
    'char:3',
    '--top-k',
    1,
    '-o',
    ours,
  ]);
  const peer = peerProgram('batch', 'match_names.py', [first, second, theirs, `${THREADS}`], PEER_SECONDS);
  const peerSeconds = medianOf(await repeat(context, () => run(peer)), 'seconds');
  expectSameScores(ours, scoreSumOf(theirs), 'sparse_dot_topn');
  return (
    `The best match of ${count(size)} made-up names among as many misspelt ones, by 3-grams, from file to file: ` +
    `${duration(seconds)}, beside ${duration(peerSeconds)} for scikit-learn with sparse_dot_topn. ` +
    `That is ${times(peerSeconds / seconds)}. ${verdict('Target 2×', peerSeconds >= 2 * seconds)}.`
  );
};

function groupsIn(path: string): Map<string, string> {
  const rows = readFileSync(path, 'utf8').trimEnd().split('\n').slice(1);
  return new Map(rows.map((row) => row.split(',') as [string, string]));
}

/** The share of the true copies that are found: all lines of a true group but one are copies. */
function recallOfGroups(truth: Map<string, string>, found: Map<string, string>): number {
  const parts = new Set([...truth].map(([node, group]) => `${group} ${found.get(node) ?? `only ${node}`}`));
  return (truth.size - parts.size) / (truth.size - new Set(truth.values()).size);
}

export const nearDuplicates: Case = async (context) => {
  const [size, threshold] = [Math.ceil(250_000 * context.scale), 0.8];
  const path = linesIn(context, 'lines.txt', linesOfProse(size));
  const [exact, ours, theirs] = ['exact.csv', 'ours.csv', 'theirs.csv'].map((name) =>
    join(context.folder, name),
  );
  const flags = `--format lines --tokens char:3 --measure jaccard --threshold ${threshold} --groups`.split(
    ' ',
  );
  await runJoin(context, path, [...flags, '--strategy', 'exact', '-o', exact]);
  const runs = await repeat(context, () => runJoin(context, path, [...flags, '-o', ours]));
  const peer = peerProgram('batch', 'group_lines.py', [path, theirs, `${threshold}`], PEER_SECONDS);
  const [seconds, peerSeconds] = [runs, await repeat(context, () => run(peer))].map((each) =>
    medianOf(each, 'seconds'),
  );
  const [recall, peerRecall] = [ours, theirs].map((found) =>
    recallOfGroups(groupsIn(exact), groupsIn(found)),
  );
  const isMet = peerSeconds >= 3 * seconds && recall >= peerRecall;
  return (
    `The near-duplicates among ${count(size)} lines of prose, at Jaccard ${threshold} on 3-grams, from file to groups: ` +
    `${duration(seconds)} at recall ${share(recall)} under \`${runs[0].strategy}\`, ` +
    `beside ${duration(peerSeconds)} at ${share(peerRecall)} for rensa. ` +
    `That is ${times(peerSeconds / seconds)}. ${verdict('Target 3× at no lower recall', isMet)}.`
  );
};
