import { describe, expect, it } from 'vitest';
import { withIndexedGraph } from '../../../pipeline/engine/batch/indexed-graph.js';
import { collisionCurve, recallAfter } from '../../../pipeline/planner/model/recall.js';
import { planAhead } from '../../../pipeline/planner/plan-ahead.js';
import { planWithoutGraph } from '../../../pipeline/planner/planner.js';
import { cheapest } from '../../../pipeline/planner/search/cheapest.js';
import { FilterSearch } from '../../../pipeline/planner/search/filter-search.js';
import { optionsOf as optionsOfFilter, shapesAllowed } from '../../../pipeline/planner/search/shapes.js';
import { InputError } from '../../../schemas/errors.js';
import { equalSets, generatedTable, optionsOf, planOn, tableOf, unevenEdges } from './support.js';

const uneven = tableOf(unevenEdges(3000));
const matching = generatedTable('matching', 4000);

describe('the strategy', () => {
  it('is exact where that is cheap, and for a recall of 1', () => {
    expect(planOn(uneven, {}).filter).toBeUndefined();
    expect(planOn(uneven, { recall: 1 })).toMatchObject({ expectedRecall: 1 });
    expect(planWithoutGraph(optionsOf({})).filter).toBeUndefined();
  });

  it('is lsf where few pairs are very similar among very many that are not', () => {
    const { filter, expectedRecall } = planOn(generatedTable('matching', 500_000), { threshold: 0.5 });
    expect(filter.rows).toBeGreaterThan(1);
    expect(expectedRecall).toBeGreaterThan(0.95);
  });

  it.each([
    { form: 'dense' },
    { alpha: 0.25 },
    { repetitions: 1000 },
    { rows: 2 },
    { iterations: 3 },
    { fold: 99 },
  ])('is lsf with %o, which exact refuses', (byHand) => {
    expect(planOn(uneven, { threshold: 0.5, ...byHand }).filter).toBeDefined();
    expect(() => planOn(uneven, { strategy: 'exact', ...byHand })).toThrow(
      `${Object.keys(byHand)[0]} belongs to the lsf`,
    );
  });
});

describe('a filter set by hand', () => {
  it.each([
    [
      { form: 'naive', alpha: 0.5, repetitions: 100, rows: 3 },
      { form: 'naive', equations: 1, bits: 7, rows: 3 },
    ],
    [
      { repetitions: 2 ** 52, alpha: 2 ** -26 },
      { form: 'systematic', equations: 26, bits: 52, rows: 2 },
    ],
    [{ repetitions: 2 ** 50 + 1, rows: 2 }, { bits: 51 }],
    [
      { repetitions: 1, iterations: 9 },
      { form: 'dense', bits: 0, iterations: 9 },
    ],
    [
      { alpha: 0.25, rows: 4, repetitions: 128 },
      { form: 'dense', equations: 2, bits: 7, rows: 4 },
    ],
    [
      { rows: 'all', iterations: 2 },
      { form: 'dense', rows: 'all', iterations: 2 },
    ],
    // 20 · log₂(1/0.8) = 6.4
    [{ alpha: 0.8 }, { equations: 1, rows: 6 }],
  ])('keeps %o', (byHand, filter) => {
    expect(planOn(matching, { threshold: 0.5, ...byHand }).filter).toMatchObject(filter);
  });

  it.each([
    { iterations: 7 },
    { iterations: 7, form: 'dense' },
    { iterations: 20, rows: 3, fold: 50, rounds: 3 },
  ])('does not depend on the graph with %o', (byHand) => {
    const options = { threshold: 0.4, seed: 5, ...byHand };
    const { filter, rounds } = planWithoutGraph(optionsOf(options));
    for (const sets of [uneven, matching, tableOf([])]) {
      for (const plan of [planOn(sets, options), planAhead(optionsOf(options), sets)]) {
        expect([plan.filter, plan.rounds]).toEqual([filter, rounds]);
      }
    }
  });

  it('is reproduced by its own options', () => {
    const { filter } = planOn(uneven, { threshold: 0.3, strategy: 'lsf' });
    expect(planWithoutGraph(optionsOf(optionsOfFilter(filter))).filter).toEqual(filter);
  });

  it.each([
    [{ strategy: 'lsf', recall: 1 }, 'recall must be below 1'],
    [{ form: 'systematic', rows: 'all' }, 'rows must be a number'],
    [{ form: 'systematic', rows: 4, alpha: 0.25, repetitions: 128 }, 'at least (1/alpha)^rows = 2^8'],
    [{ form: 'naive', repetitions: 2 ** 21 }, 'repetitions must be at most'],
    [{ alpha: 0.7, rows: 'all' }, 'alpha must be at most 0.5'],
    [{ alpha: 0.5, rows: 1, repetitions: 2 ** 40 }, 'over 2^24 buckets'],
    [{ rows: 'all', repetitions: 2 ** 52, iterations: 1 }, 'about 2^32 buckets'],
    [{ rows: 'all', repetitions: 16 }, 'does not reach the recall'],
    [{ form: 'naive', repetitions: 2 ** 20, iterations: 2 ** 20 }, 'days of processor time'],
    [{ rounds: 2, topK: 3 }, 'topK cannot be used with rounds'],
    [{ rounds: 4, iterations: 3 }, 'iterations must be at least the 4 rounds'],
  ])('is refused for %o', (options, message) => {
    const plan = () => planOn(matching, { threshold: 0.5, ...options });
    expect(plan).toThrow(InputError);
    expect(plan).toThrow(message);
  });
});

describe('a plan', () => {
  it.each([{ threshold: 0.1 }, { topK: 5 }])('does not depend on the threads for %o', (query) => {
    const sets = tableOf(unevenEdges(12_000));
    const [one, ...others] = [1, 2, 3].map((threads) =>
      planOn(sets, { ...query, strategy: 'lsf' }, { threads }),
    );
    expect(others).toEqual([one, one]);
  });

  it('has the cheapest of all shapes, give or take, and no more repetitions than that needs', () => {
    const options = optionsOf({ threshold: 0.3 });
    const profile = withIndexedGraph(uneven, 1, (indexed) => new FilterSearch(indexed, options).profile);
    const shapes = shapesAllowed(options, profile.meanSize);
    const least = Math.min(...shapes.map((shape) => cheapest(profile, [shape], options).seconds));
    const { seconds, model } = cheapest(profile, shapes, options);
    expect(seconds).toBeLessThanOrEqual(1.01 * least);
    expect(model.design.equations).toBeLessThanOrEqual(20);
  });

  it.each([0, 1, 2])('has a modest filter for a graph of %i nodes', (nodes) => {
    expect(planOn(tableOf(equalSets(nodes)), { strategy: 'lsf' }).filter.bits).toBeLessThanOrEqual(16);
  });

  it('measures a filter that gives each set millions of buckets', () => {
    const byHand = { alpha: 0.5, rows: 1, repetitions: 2 ** 24, iterations: 1 };
    expect(planOn(tableOf(equalSets(2)), byHand).expectedRecall).toBe(1);
  });

  it('is refused where the found pairs or the lists do not fit', () => {
    const availableBytes = 6e6;
    expect(() => planOn(uneven, { strategy: 'lsf' }, { availableBytes })).toThrow(/lsf needs .* use --top-k/);
    expect(() => planOn(uneven, { strategy: 'lsf', topK: 500 }, { availableBytes })).toThrow(
      'use a smaller --top-k',
    );
    expect(planOn(uneven, { strategy: 'lsf', threshold: 0.9 }, { availableBytes }).filter).toBeDefined();
  });

  it('takes a filter that need not keep its pairs, where they would not fit', () => {
    const sets = tableOf(
      Array.from({ length: 30_000 }, (_, node) => [
        [node, 'all'],
        [node, node],
      ]).flat(),
    );
    const { filter } = planOn(sets, { strategy: 'lsf' }, { availableBytes: 3e8 });
    expect(filter).toMatchObject({ form: 'systematic', bits: filter.equations * filter.rows });
    expect(filter.iterations).toBeGreaterThan(1);
    expect(() => planOn(sets, { form: 'dense' }, { availableBytes: 3e8 })).toThrow('lsf needs');
  });

  it('finds equal sets in one iteration that remembers no pair, and warns of billions of rows', () => {
    const sets = tableOf(equalSets(70_000));
    const warnings = [];
    const warn = (warning) => warnings.push(warning);
    const { filter } = planOn(sets, { strategy: 'lsf' }, { availableBytes: 1e9, warn, countOnly: true });
    expect(filter).toMatchObject({ form: 'systematic', iterations: 1, bits: filter.equations * filter.rows });
    planOn(sets, { topK: 10 }, { warn });
    expect(warnings).toEqual([]);
    planOn(sets, { strategy: 'exact' }, { warn });
    expect(warnings).toEqual([expect.stringMatching(/about 2.4 billion rows: --top-k/)]);
  });

  const recallAt = ({ filter }, jaccard) => recallAfter(filter.iterations, collisionCurve(filter)(jaccard));

  it('allows for the least similar pair where the sample shows none', () => {
    // All sets have 20 dimensions, so cosine 0.5 is Jaccard ⅓.
    const plan = planOn(generatedTable('skewed', 100_000), { strategy: 'lsf', threshold: 0.5 });
    expect(recallAt(plan, 1 / 3)).toBeGreaterThan(0.95);
    expect(plan.expectedRecall).toBeGreaterThan(0.95);
  });

  it.each([
    ['cosine', 0.25],
    ['dice', 1 / 3],
    ['jaccard', 0.5],
  ])('allows for the least similar %s pair of a graph yet to come', (measure, jaccard) => {
    const options = optionsOf({ strategy: 'lsf', threshold: 0.5, measure, recall: 0.9 });
    const plan = planWithoutGraph(options);
    expect(recallAt(plan, jaccard)).toBeGreaterThanOrEqual(0.9);
    expect(plan.expectedRecall).toBeCloseTo(recallAt(plan, jaccard));
    for (const start of [[], equalSets(3)]) expect(planAhead(options, tableOf(start))).toEqual(plan);
  });

  it('takes fewer iterations from a starting graph whose pairs are more similar than that', () => {
    const options = optionsOf({ strategy: 'lsf', threshold: 0.35, rows: 1 });
    expect(planAhead(options, matching).filter.iterations).toBeLessThan(
      planWithoutGraph(options).filter.iterations / 2,
    );
  });
});
