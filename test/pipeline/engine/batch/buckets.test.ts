import { describe, expect, test } from 'vitest';
import { Filter } from '../../../../pipeline/similarity/filters/filter.js';
import { bruteForce, canonical } from '../../../support/brute-force.js';
import { joinWithPlan, randomGraph, randomQuery, range } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

const FILTERS = [
  { form: 'systematic', equations: 12, bits: 12, rows: 1, iterations: 1 },
  { form: 'systematic', equations: 8, bits: 16, rows: 2, iterations: 9 },
  { form: 'systematic', equations: 2, bits: 13, rows: 5, iterations: 3 },
  { form: 'systematic', equations: 1, bits: 1, rows: 1, iterations: 2 },
  { form: 'systematic', equations: 6, bits: 12, rows: 2, iterations: 4, fold: 16 },
  { form: 'dense', equations: 12, bits: 37, rows: 3, iterations: 6 },
  { form: 'dense', equations: 1, bits: 8, rows: 'all', iterations: 2 },
  { form: 'dense', equations: 1, bits: 9, rows: 6, iterations: 1 },
  { form: 'naive', equations: 1, bits: 6, rows: 'all', iterations: 2 },
];

/** The bounded join must give exactly the pairs that share a bucket, as the filter lists them node by node. */
async function expectSharedBuckets(sets, plan, threads) {
  const filter = new Filter(plan.filter, plan.seed);
  const iterations = { first: 0, end: plan.filter.iterations };
  const buckets = new Map([...sets].map(([node, set]) => [node, filter.bucketsOf([...set], iterations)]));
  const lookup = new Map([...buckets].map(([node, list]) => [node, new Set(list)]));
  const meet = (a, b) => buckets.get(a).some((bucket) => lookup.get(b).has(bucket));

  const { rows, stats } = await joinWithPlan(sets, plan, threads);
  const expected = bruteForce(sets, plan.query, meet);
  expect(canonical(rows).join('\n'), JSON.stringify(plan)).toBe(canonical(expected).join('\n'));
  expect(stats.survivors).toBe([...buckets.values()].reduce((sum, list) => sum + list.length, 0));
  const sizes = new Map();
  for (const bucket of [...buckets.values()].flat()) sizes.set(bucket, (sizes.get(bucket) ?? 0) + 1);
  expect(stats.comparisons).toBe([...sizes.values()].reduce((sum, size) => sum + (size * (size - 1)) / 2, 0));
  return rows;
}

describe('the bucket join equals brute force over the pairs that share a bucket', () => {
  test.each(FILTERS)('with %o', async (filter) => {
    let found = 0;
    for (let seed = 0; seed < 6; seed++) {
      const random = seeded(seed);
      const sets = randomGraph(random, {
        nodes: 10 + random.below(220),
        dimensions: 150,
        largest: 8 << seed,
      });
      found += (await expectSharedBuckets(sets, { query: randomQuery(random), filter, seed }, 2)).length;
    }
    expect(found).toBeGreaterThan(0);
  });

  test.each([{ threshold: '0.4' }, { topK: 3 }])('in buckets of several tiles: %o', async (query) => {
    const sets = randomGraph(seeded(7), { nodes: 1100, dimensions: 40, largest: 16 });
    const filter = { form: 'systematic', equations: 1, bits: 1, rows: 1, iterations: 1, fold: 1 };
    const plan = { query: { measure: 'cosine', ...query }, filter, seed: 1 };
    expect((await expectSharedBuckets(sets, plan, 2)).length).toBeGreaterThan(1000);
  });
});

test('rows and stats do not depend on the threads, over many fills of the buffer', async () => {
  const sets = randomGraph(seeded(8), { nodes: 1200, dimensions: 20_000, largest: 40 });
  const filter = { form: 'dense', equations: 8, bits: 24, rows: 3, iterations: 600 };
  for (const asked of [{ threshold: '0.5' }, { topK: 2 }]) {
    const plan = { query: { measure: 'cosine', ...asked }, filter };
    const [one, three] = [await joinWithPlan(sets, plan, 1), await joinWithPlan(sets, plan, 3)];
    expect(three.stats.threads).toBe(3);
    expect(canonical(three.rows).join()).toBe(canonical(one.rows).join());
    expect([three.stats.survivors, three.stats.comparisons]).toEqual([
      one.stats.survivors,
      one.stats.comparisons,
    ]);
  }
});

test.each([{ threshold: '1' }, { topK: 2 }])(
  'a node whose repetitions share a key is not its own neighbour: %o',
  async (asked) => {
    const filter = { form: 'systematic', equations: 1, bits: 30, rows: 12, iterations: 1 };
    const { rows, stats } = await joinWithPlan(new Map([['a', new Set('xyz')]]), {
      query: { measure: 'cosine', ...asked },
      filter,
    });
    expect(stats.comparisons).toBeGreaterThan(0);
    expect(rows).toEqual([]);
  },
);

test('a filter whose survivors cannot fit is refused, with what to change', async () => {
  const sets = new Map(range(3).map((node) => [node, new Set(['x'])]));
  const filter = { form: 'dense', equations: 1, bits: 45, rows: 'all', iterations: 1 };
  await expect(joinWithPlan(sets, { query: { measure: 'cosine', threshold: '1' }, filter })).rejects.toThrow(
    /fewer survivors/,
  );
});
