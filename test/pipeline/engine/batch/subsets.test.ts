import { describe, expect, test } from 'vitest';
import { join, watch } from '../../../../index.js';
import { hashText, mix } from '../../../../pipeline/similarity/ids/hash.js';
import { generateEdges } from '../../../../pipeline/similarity/sets/generate.js';
import { bruteForce, canonical } from '../../../support/brute-force.js';
import { joinWithPlan, randomGraph, randomQuery } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

const subsetsOf = (items, size) =>
  size === 0
    ? [[]]
    : items.flatMap((item, at) => subsetsOf(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));

const withoutTwins = (sets) =>
  new Map(new Map([...sets].map((entry) => [[...entry[1]].sort().join(), entry])).values());

/** The form's definition, for a graph so small that 32 nodes make a dimension hot, and no set has too many subsets. */
function meetUnder(sets, { rows, equations, bits, iterations }, seed) {
  const holders = new Map();
  for (const set of sets.values())
    for (const dimension of set) holders.set(dimension, (holders.get(dimension) ?? 0) + 1);
  const isHot = (dimension) => holders.get(dimension) >= 32;
  const xor = (words) => words.reduce((sum, word) => sum ^ word, 0);
  const keysOf = (set) =>
    subsetsOf(
      [...set].filter(isHot).map((dimension) => hashText(dimension, seed)),
      rows,
    )
      .filter((hashes) => (xor(hashes.map(mix)) & (2 ** equations - 1)) < iterations)
      .map((hashes) => xor(hashes) >>> (32 - bits));
  const keys = new Map([...sets].map(([node, set]) => [node, keysOf(set)]));
  const meet = (a, b) => {
    const shared = [...sets.get(a)].filter((dimension) => sets.get(b).has(dimension));
    return (
      shared.length < rows || !shared.every(isHot) || keys.get(a).some((key) => keys.get(b).includes(key))
    );
  };
  return { meet, survivors: [...keys.values()].flat().length };
}

describe('the subsets form', () => {
  test.each([
    { rows: 1, equations: 1, bits: 32, iterations: 1 },
    { rows: 2, equations: 2, bits: 32, iterations: 1 },
    { rows: 3, equations: 4, bits: 32, iterations: 3 },
    { rows: 3, equations: 2, bits: 6, iterations: 1 },
  ])('equals brute force over the pairs that it is defined to find: %o', async (shape) => {
    let lost = 0;
    for (let seed = 0; seed < 5; seed++) {
      const random = seeded(seed);
      // A list also gets a node with the same set, with or without a bucket.
      const sets = withoutTwins(randomGraph(random, { nodes: 320, dimensions: 50, largest: 12 }));
      const plan = { query: randomQuery(random), filter: { form: 'subsets', ...shape }, seed };
      const { rows, stats } = await joinWithPlan(sets, plan, 1 + (seed % 2));
      const { meet, survivors } = meetUnder(sets, shape, seed);
      const found = new Set(canonical(rows));
      expect([...found].join('\n'), JSON.stringify(plan)).toBe(
        canonical(bruteForce(sets, plan.query, meet)).join('\n'),
      );
      expect([rows.length, stats.survivors]).toEqual([found.size, survivors]);
      lost += canonical(bruteForce(sets, plan.query)).filter((row) => !found.has(row)).length;
    }
    expect(lost).toBeGreaterThan(0);
  });

  test.each([{ threshold: '0.3' }, { topK: 5 }])(
    'is exact if every subset survives, though some sets have too many: %o',
    async (asked) => {
      const sets = randomGraph(seeded(9), { nodes: 300, dimensions: 60, largest: 70 });
      const filter = { form: 'subsets', rows: 4, equations: 1, bits: 32, iterations: 2 };
      const query = { measure: 'cosine', ...asked };
      const { rows, stats } = await joinWithPlan(sets, { query, filter }, 2);
      expect(stats.survivors).toBeGreaterThan(0);
      expect(canonical(rows).join('\n')).toBe(canonical(bruteForce(sets, query)).join('\n'));
    },
  );

  test('is planned to the recall asked, and its flags give the same rows again', async () => {
    const edges = [...generateEdges({ kind: 'skewed', nodes: 6000 })];
    const options = { threshold: 0.25, form: 'subsets', rows: 4, recall: 0.8 };
    const run = join(edges, options);
    const rows = await run.toArray();
    const recall = rows.length / (await join(edges, { threshold: 0.25, strategy: 'exact' }).count());
    expect(recall).toBeGreaterThan(0.8);
    expect(recall).toBeLessThan(1);
    expect(recall).toBeCloseTo(run.stats.expectedRecall, 1);
    const { equations, bits, iterations } = run.stats.filter;
    const again = join(edges, { ...options, alpha: 2 ** -equations, repetitions: 2 ** bits, iterations });
    expect(canonical(await again.toArray())).toEqual(canonical(rows));
  });

  test('is refused where the graph may change, and with options that mean nothing to it', async () => {
    await expect(watch([['a', 'x']], { form: 'subsets' })).rejects.toThrow(/only join/);
    await expect(watch([], { form: 'subsets' })).rejects.toThrow(/only join/);
    for (const option of [{ fold: 8 }, { rows: 'all' }, { alpha: 0.7 }, { repetitions: 2 ** 40 }])
      expect(() => join([], { form: 'subsets', ...option })).toThrow(/subsets form/);
    expect(await join([], { form: 'subsets' }).count()).toBe(0);
  });
});
