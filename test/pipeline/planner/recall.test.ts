import { describe, expect, it } from 'vitest';
import { join } from '../../../api/join.js';
import { withIndexedGraph } from '../../../pipeline/engine/batch/indexed-graph.js';
import { evaluate } from '../../../pipeline/planner/reports/evaluation.js';
import { interval, measureRecall } from '../../../pipeline/planner/sampling/confidence.js';
import { bruteForce, canonical, setsOf } from '../../support/brute-force.js';
import { hasSharedData, onSharedData, sharedFile } from '../../support/shared-data.js';
import { optionsOf, tableOf, unevenEdges } from './support.js';

/** Few enough that the planner keeps every pair. */
const edges = unevenEdges(400);

/** A neighbour that ties with the true k-th is a hit. */
function recallOf(rows, truth) {
  const kthScores = new Map(truth.map(({ node, score }) => [node, score]).sort((a, b) => b[1] - a[1]));
  return rows.filter(({ node, score }) => score >= kthScores.get(node) - 1e-12).length / truth.length;
}

describe('the recall measured before a run', () => {
  const queries = [
    { threshold: 0.3 },
    { threshold: 0.3, measure: 'jaccard' },
    { threshold: 0.4, measure: 'dice' },
    { topK: 3, measure: 'dice' },
    { topK: 3 },
    { topK: 4, threshold: 0.3 },
  ];
  const truths = new Map(queries.map((query) => [query, bruteForce(setsOf(edges), query)]));
  const filters = [
    { strategy: 'lsf' },
    { form: 'dense' },
    { rows: 3, alpha: 0.125, repetitions: 2 ** 11 },
    { form: 'naive', rows: 2, alpha: 0.25, repetitions: 32 },
    { rows: 2, fold: 40 },
  ];

  it.each(queries.flatMap((query) => filters.map((filter) => [query, filter])))(
    'is that of the run, when the sample is the whole graph: %o %o',
    async (query, filter) => {
      const run = join(edges, { ...query, ...filter, recall: 0.8, seed: 3 });
      const recall = recallOf(await run.toArray(), truths.get(query));
      expect(recall).toBeGreaterThanOrEqual(0.8);
      expect(recall).toBeLessThan(1);
      expect(run.stats.expectedRecall).toBeCloseTo(recall, query.topK ? 2 : 9);
    },
  );

  it.each(['cosine', 'dice'])(
    'follows a %s run from iteration to iteration, with all rows too',
    async (measure) => {
      const filter = { measure, threshold: 0.2, rows: 'all', alpha: 0.5, repetitions: 64 };
      const options = optionsOf({ ...filter, iterations: 4, sampleNodes: 600 });
      const { curve, rows } = withIndexedGraph(tableOf(edges), 1, (indexed) => evaluate(options, indexed));
      expect(curve.map(({ iterations }) => iterations)).toEqual([1, 2, 3, 4]);
      expect(rows).toBe(bruteForce(setsOf(edges), filter).length);
      for (const { iterations, recall } of curve) {
        expect(Math.round(recall * rows)).toBe(await join(edges, { ...filter, iterations }).count());
      }
    },
  );

  it('is not fooled by a crowd of pairs that are found or missed together', async () => {
    // 300 of 40,000 nodes hold nine pairs in ten. They share one dimension in three, so one draw decides much.
    const crowded = Array.from({ length: 40_000 }).flatMap((_, node) => {
      if (node % 133 === 0) return ['crowd', `a${node}`, `b${node}`].map((dimension) => [node, dimension]);
      return [[node, node < 10_000 ? `twin${node >> 1}` : `own${node}`]];
    });
    const all = await join(crowded, { threshold: 0.3, strategy: 'exact' }).count();
    for (let seed = 0; seed < 6; seed++) {
      const found = await join(crowded, { threshold: 0.3, strategy: 'lsf', seed }).count();
      expect(found / all).toBeGreaterThanOrEqual(0.95);
    }
  });

  it.each([
    [[]],
    [[['a', 'x']]],
    [
      [
        ['a', 'x'],
        ['b', 'y'],
      ],
    ],
    [
      [
        ['a', 'x'],
        ['a', 'y'],
        ['b', 'x'],
        ['b', 'z'],
      ],
    ],
  ])('finds all there is in %j', async (tiny) => {
    for (const query of [{ threshold: 0.5 }, { threshold: 1 }, { topK: 2 ** 31 - 1 }]) {
      for (const form of ['systematic', 'dense', 'naive']) {
        const rows = await join(tiny, { ...query, form }).toArray();
        expect(canonical(rows)).toEqual(canonical(bruteForce(setsOf(tiny), query)));
      }
    }
  });
});

describe('the confidence interval', () => {
  const drawn = (wanted) => ({ wanted: Int32Array.from(wanted), nodeShare: 0, pairShare: 1 });

  it("is Wilson's where each node has one pair", () => {
    const found = new Int32Array(100).fill(1, 0, 90);
    const [low, high] = interval(measureRecall(drawn(Array(100).fill(1)), found), 1.96);
    expect(low).toBeCloseTo(0.8256, 4);
    expect(high).toBeCloseTo(0.9448, 4);
  });

  it('counts pairs that sit on a few nodes as few observations', () => {
    const sample = drawn([500, 500, ...Array(98).fill(0)]);
    expect(measureRecall(sample, sample.wanted).observations).toBe(2);
    expect(measureRecall({ ...sample, nodeShare: 1 }, sample.wanted).observations).toBe(Infinity);
  });

  it('holds the true recall', async () => {
    const larger = unevenEdges(4000);
    const sets = tableOf(larger);
    const all = await join(larger, { threshold: 0.4 }).count();
    let held = 0;
    for (let seed = 0; seed < 20; seed++) {
      const filter = { threshold: 0.4, rows: 1, iterations: 3, seed };
      const truth = (await join(larger, { ...filter, threads: 1 }).count()) / all;
      const options = optionsOf({ ...filter, sampleNodes: 800 });
      const { low, high } = withIndexedGraph(sets, 1, (indexed) => evaluate(options, indexed));
      expect(high - low).toBeLessThan(0.3);
      if (low <= truth && truth <= high) held++;
    }
    expect(held).toBeGreaterThanOrEqual(19);
  });
});

describe.skipIf(!hasSharedData)(onSharedData('true recall'), () => {
  it.each([
    ['cit-HepPh', 70_037],
    ['soc-Epinions1', 407_885],
  ])('reaches what was asked on %s at 0.5, seed after seed', async (name, all) => {
    for (const seed of [1, 2, 3]) {
      const run = join(sharedFile(`${name}.txt.gz`), { threshold: 0.5, strategy: 'lsf', recall: 0.9, seed });
      const recall = (await run.count()) / all;
      expect(recall).toBeGreaterThanOrEqual(0.9);
      expect(Math.abs(run.stats.expectedRecall - recall)).toBeLessThan(0.02);
    }
  });
});
