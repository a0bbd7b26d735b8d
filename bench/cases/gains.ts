/** What each of the paper's refinements gains: sketches, folding, and the combined approach. */
import { mock } from 'node:test';
import { BucketJoin } from '../../pipeline/engine/batch/bucket-join.js';
import { withIndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import { searchOptions } from '../../pipeline/options.js';
import { planFor } from '../../pipeline/planner/planner.js';
import { imbalance } from '../../pipeline/planner/reports/load.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { parseOptions } from '../../schemas/options/validation.js';
import type { Case, Context } from '../support/context.js';
import { generated, publicGraph, type GraphSource } from '../support/graphs.js';
import { edgesIn, shuffle, timePlan, totalOf } from '../support/in-process.js';
import { recallByCount, runJoin } from '../support/product.js';
import { medianOf, repeat } from '../support/repeat.js';
import { count, duration, memory, paragraphs, share, table, times } from '../support/report.js';

const PARTITIONS = 10;

export const gains: Case = async (context) =>
  paragraphs(...(await sketches(context)), ...(await folding(context)), ...(await spreading(context)));

async function planned(context: Context, source: GraphSource, asked: object) {
  const { name, path } = await source(context);
  const edges = await edgesIn(path);
  const sets = await gatherSets(edges);
  const options = parseOptions(searchOptions, { strategy: 'lsf', ...asked });
  return { name, edges, sets, plan: withIndexedGraph(sets, 1, (indexed) => planFor(options, indexed)) };
}

async function sketches(context: Context): Promise<string[]> {
  const rows = [];
  for (const [source, threshold] of [
    [generated('matching', 100_000), 0.5],
    [generated('skewed', 100_000), 0.3],
    [publicGraph('cit-HepPh'), 0.5],
    [publicGraph('cit-HepPh'), 0.1],
  ] as const) {
    const { name, edges, plan } = await planned(context, source, { threshold });
    const sketched = await repeat(context, () => timePlan(edges, plan));
    const plain = await repeat(context, () => withoutSketches(() => timePlan(edges, plan)));
    if (plain[0].pairs !== sketched[0].pairs) throw new Error(`sketches changed the result on ${name}`);
    const [slow, fast] = [plain, sketched].map((runs) => medianOf(runs, 'seconds'));
    rows.push([name, threshold, duration(slow), duration(fast), times(slow / fast)]);
  }
  return [
    'Sketches: processor time of the same plan, on one thread.',
    table(['Graph', 'Cosine', 'Without', 'With', 'Gain'], rows),
  ];
}

/** No option turns sketches off, so the next join is made to prepare without them. */
function withoutSketches<Result>(join: () => Result): Result {
  mock.method(BucketJoin.prototype, 'prepare', function (this: BucketJoin) {
    mock.restoreAll();
    return this.prepare(false);
  });
  return join();
}

async function folding(context: Context): Promise<string[]> {
  const { name, path } = await publicGraph('cit-HepPh')(context);
  const query = ['--threshold', 0.3, '--count'];
  const exact = await runJoin(context, path, [...query, '--strategy', 'exact']);
  const rows = [];
  for (const fold of [undefined, 4096, 256, 64]) {
    const filter = [
      '--rows',
      2,
      '--alpha',
      2 ** -12,
      '--repetitions',
      2 ** 24,
      ...(fold ? ['--fold', fold] : []),
    ];
    const fixed = await runJoin(context, path, [...query, ...filter, '--iterations', 30]);
    const enough = await runJoin(context, path, [...query, ...filter]);
    rows.push([
      fold ?? 'none',
      share(recallByCount(fixed, exact)),
      count(enough.survivors),
      count(enough.comparisons),
    ]);
  }
  return [
    `Folding: ${name}, cosine 0.3, two rows.`,
    table(['--fold', 'Recall of 30 iterations', 'Survivors for 0.95', 'Comparisons for 0.95'], rows),
  ];
}

async function spreading(context: Context): Promise<string[]> {
  const rows = [];
  for (const [label, asked] of [
    ['planned', { threshold: 0.3 }],
    [
      'two buckets',
      { threshold: 0.3, form: 'systematic', alpha: 0.5, repetitions: 2, rows: 1, iterations: 1 },
    ],
  ] as const) {
    const { sets, plan } = await planned(context, generated('skewed', 100_000), asked);
    for (const split of [undefined, 3, 5]) {
      const loads = shuffle(sets, { ...plan, filter: plan.filter && { ...plan.filter, split } }, PARTITIONS);
      const work = loads.map(({ comparisons }) => comparisons);
      const balance = [loads.map(({ survivors }) => survivors), work].map((values) =>
        imbalance(values).toFixed(2),
      );
      rows.push([
        label,
        split ?? 'none',
        ...balance,
        count(Math.max(...work)),
        memory(totalOf(loads, 'bytes')),
      ]);
    }
  }
  return [
    `The combined approach: the skewed graph at cosine 0.3 on ${PARTITIONS} partitions, and its busiest partition.`,
    table(['Filter', '--split', 'Load / mean', 'Work / mean', 'Comparisons', 'Shuffled in all'], rows),
  ];
}
