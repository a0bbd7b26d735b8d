/** `watch` against an incremental self-join in Pathway: the same graph, changes and batches. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, describeAgreement, isSame, normalize } from '../support/compare.js';
import { progress, THREADS, type Case, type Context } from '../support/context.js';
import { feed, markerEdges, type Batch, type Follower } from '../support/feed.js';
import { publicEdges, writeGraph } from '../support/graphs.js';
import { flagsOf, lsfJoin, runJoin } from '../support/product.js';
import { peerProgram, pinnedVersion, pythonVersion } from '../support/python.js';
import { median } from '../support/repeat.js';
import { count, duration, memory, paragraphs, perSecond, table, times, verdict } from '../support/report.js';
import { cosineScorer, keyOf, readKeys } from '../support/rows.js';

const QUERY = { threshold: 0.3 };
const BATCH_SIZES = [1, 100, 1000];
const BATCHES_OF_A_SIZE = 15;
/** A prime stride visits edges all over the file, each once. */
const STRIDE = 104_729;

/** Changes take turns: one adds an edge that was held back from the start, the next removes another. */
function workload(edges: readonly string[][], { scale }: Context) {
  const sizes = BATCH_SIZES.map((size) => Math.ceil(size * Math.min(1, scale)));
  const [added, removed] = [new Set<string[]>(), new Set<string[]>()];
  const batches = sizes.flatMap((size) =>
    Array.from({ length: BATCHES_OF_A_SIZE }, (): Batch =>
      Array.from({ length: size }, () => {
        const turn = added.size + removed.size;
        const edge = edges[(turn * STRIDE) % edges.length];
        (turn % 2 === 0 ? added : removed).add(edge);
        return { op: turn % 2 === 0 ? 'add' : 'remove', node: edge[0], dimension: edge[1] };
      }),
    ),
  );
  const first = edges.filter((edge) => !added.has(edge));
  const last = [...edges.filter((edge) => !removed.has(edge)), ...markerEdges(batches)];
  return { sizes, batches, first, last };
}

/** The pairs that stand at the end, each with its overlap. */
type Replay = (lines: readonly string[]) => Map<number, number>;

const replayWatch: Replay = (lines) => {
  const overlaps = new Map<number, number>();
  for (const line of lines) {
    const { op, node, neighbor, overlap } = JSON.parse(line) as Record<string, string | number>;
    const key = keyOf(Number(node), Number(neighbor));
    if (op === 'upsert') overlaps.set(key, Number(overlap));
    else overlaps.delete(key);
  }
  return overlaps;
};

/** A pair's old and new rows come in either order, so their signed overlaps are summed. */
const replayPathway: Replay = (lines) => {
  const overlaps = new Map<number, number>();
  for (const line of lines.slice(1)) {
    const [node, neighbor, overlap, , sign] = line.replaceAll('"', '').split(',').map(Number);
    const key = keyOf(node, neighbor);
    overlaps.set(key, (overlaps.get(key) ?? 0) + sign * overlap);
  }
  return new Map([...overlaps].filter(([, overlap]) => overlap !== 0));
};

const sumOf = (values: Iterable<number>) => [...values].reduce((sum, value) => sum + value, 0);

/** Of a file of `join`'s rows. */
function totalOverlap(path: string): number {
  const rows = readFileSync(path, 'utf8').trimEnd().split('\n').slice(1);
  return sumOf(rows.map((row) => Number(row.split(',')[3])));
}

export const pathway: Case = async (context) => {
  const { sizes, batches, first, last } = workload(publicEdges('cit-HepPh', context), context);
  const [start, end] = [writeGraph('first', first, context).path, writeGraph('last', last, context).path];
  const [flags, output] = [[...flagsOf(QUERY), '--strategy', 'exact'], join(context.folder, 'rows.csv')];
  await runJoin(context, end, [...flags, '-o', output]);
  const exact = normalize(readKeys(output), QUERY);
  const scorer = cosineScorer(() => readKeys(end));
  const limit = context.limit ?? 600;

  async function enter(title: string, follower: Follower, replay: Replay) {
    progress(title);
    const fed = await feed(follower, batches);
    if (fed === undefined) return { cells: [title, `stopped at its limit of ${duration(limit)}`] };
    const overlaps = replay(fed.lines);
    const stale = sumOf(overlaps.values()) !== totalOverlap(output);
    const agreement = compare(exact, normalize(Float64Array.from(overlaps.keys()), QUERY), QUERY, scorer);
    const rates = sizes.map(
      (size, at) =>
        size / median(fed.batchSeconds.slice(at * BATCHES_OF_A_SIZE, (at + 1) * BATCHES_OF_A_SIZE)),
    );
    const figures = [duration(fed.loadSeconds), ...rates.map(perSecond), memory(fed.peakBytes)];
    return {
      cells: [title, describeAgreement(agreement) + (stale ? ', with other overlaps' : ''), ...figures],
      counted: isSame(agreement) && !stale ? { ...fed, rates } : undefined,
    };
  }

  const command = lsfJoin('watch', start, ...flags, '--threads', THREADS, '--quiet');
  const watch = await enter('lsf-join watch', { program: { command, limit }, commit: '' }, replayWatch);
  const program = peerProgram('pathway', 'with_pathway.py', [start, String(QUERY.threshold)], limit);
  const title = `Pathway ${pinnedVersion('pathway', 'pathway')}`;
  const peer = await enter(title, { program, commit: '\n' }, replayPathway);

  const rows = [watch.cells, peer.cells];
  let finding = 'Targets: not judged, for want of two right answers.';
  const [ours, theirs] = [watch.counted, peer.counted];
  if (ours && theirs) {
    const leads = ours.rates.map((rate, at) => rate / theirs.rates[at]);
    const [least, saving] = [Math.min(...leads), theirs.peakBytes / ours.peakBytes];
    rows.push(['Ratio', '', ...[theirs.loadSeconds / ours.loadSeconds, ...leads, saving].map(times)]);
    finding = `${verdict('Target 10× the rate at every batch size', least >= 10)}. ${verdict('Target a fifth of the memory', saving >= 5)}.`;
  }
  return paragraphs(
    `cit-HepPh, cosine ${QUERY.threshold}: ${count(batches.flat().length)} changes, half of them removals. ${pythonVersion('pathway')}.`,
    table(
      ['Tool', 'Answer', 'Load', ...sizes.map((size) => `Batches of ${count(size)}`), 'Peak memory'],
      rows,
    ),
    finding,
  );
};
