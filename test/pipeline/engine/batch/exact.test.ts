import { describe, expect, test } from 'vitest';
import { bruteForce, canonical } from '../../../support/brute-force.js';
import { joinWithPlan, randomGraph, randomQuery, range } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

async function expectBruteForce(sets, query, threads) {
  const { rows } = await joinWithPlan(sets, { query }, threads);
  expect(canonical(rows).join('\n'), JSON.stringify(query)).toBe(
    canonical(bruteForce(sets, query)).join('\n'),
  );
  return rows;
}

describe('the exact kernel equals brute force', () => {
  test.each([
    ['tiny graphs', 150, { nodes: 12, dimensions: 8, largest: 5 }],
    ['rare dimensions only', 20, { nodes: 120, dimensions: 3000, largest: 40 }],
    ['hot and rare dimensions', 16, { nodes: 300, dimensions: 300, largest: 25 }],
    ['more hot dimensions than the narrow counter holds', 6, { nodes: 280, dimensions: 90, largest: 250 }],
  ])('on %s', async (_, cases, shape) => {
    for (let seed = 0; seed < cases; seed++) {
      const random = seeded(seed);
      const sets = randomGraph(random, { ...shape, nodes: shape.nodes - random.below(shape.nodes / 3) });
      await expectBruteForce(sets, randomQuery(random), 1 + (seed % 3));
    }
  });

  test.each([{ threshold: '0.85' }, { topK: 3 }])('on overlaps past the wide counter: %o', async (query) => {
    const random = seeded(1);
    const sets = new Map(
      range(60).map((node) => [node, new Set(range(1400).filter(() => random.next() < 0.85))]),
    );
    expect(await expectBruteForce(sets, { measure: 'cosine', ...query }, 2)).not.toEqual([]);
  });

  test.each([{ threshold: '0.6' }, { topK: 4 }])(
    'for sampled nodes of a graph of several blocks: %o',
    async (asked) => {
      const random = seeded(2);
      const draw = () =>
        new Set([...range(7).map(() => `hot${random.below(260)}`), `rare${random.below(9000)}`]);
      const sets = new Map(range(36_000).map((node) => [node, draw()]));
      // Their many hot dimensions make the blocks short.
      for (const node of range(200)) sets.set(`wide${node}`, new Set(range(2000).map(String)));
      const query = { measure: 'cosine', ...asked };
      const { rows, stats } = await joinWithPlan(sets, { query }, 2);
      expect(stats.threads).toBe(2);
      const narrow = rows.filter(({ node }) => !node.startsWith('wide'));
      const sample = range(25).map(() => random.pick(narrow).node);
      for (const node of sample) {
        const mine = sets.get(node);
        const shared = (set) => [...set].filter((dimension) => mine.has(dimension)).length;
        const close = new Map([...sets].filter(([, set]) => shared(set) >= 2));
        const involves = (a, b) => a === node || (!asked.topK && b === node);
        const expected = [...close].flatMap(([other, set]) =>
          bruteForce(
            new Map([
              [node, mine],
              [other, set],
            ]),
            query,
          ).filter((row) => involves(row.node, row.neighbor)),
        );
        expected.sort(
          (a, b) => b.score.toFixed(12) - a.score.toFixed(12) || (a.neighbor < b.neighbor ? -1 : 1),
        );
        const found = rows.filter((row) => involves(row.node, row.neighbor));
        expect(canonical(found)).toEqual(canonical(expected.slice(0, asked.topK)));
      }
    },
  );
});

test("a node's list comes in one run, best first", async () => {
  const sets = randomGraph(seeded(3), { nodes: 200, dimensions: 100, largest: 20 });
  const query = { measure: 'cosine', topK: 7 };
  const { rows } = await joinWithPlan(sets, { query });
  const expected = bruteForce(sets, query);
  for (const node of sets.keys()) {
    const list = expected.filter((row) => row.node === node).map((row) => row.neighbor);
    const start = rows.findIndex((row) => row.node === node);
    expect(rows.slice(start, start + list.length).map((row) => row.neighbor)).toEqual(list);
  }
});

describe('each way to probe and to sort equals brute force', () => {
  const setsOf = (count, draw) => new Map(range(count).map((node) => [node, new Set(draw(node))]));
  const QUERIES = [{ topK: 1 }, { topK: 40 }, { topK: 12, threshold: '0.3' }, { threshold: '0.4' }];

  test.each(QUERIES)('on a dense graph, with counts of one byte and of two: %o', async (query) => {
    const random = seeded(4);
    const sets = setsOf(300, () => {
      const share = random.next() ** 2;
      return ['all', ...range(600).filter(() => random.next() < share)].map(String);
    });
    await expectBruteForce(sets, { measure: 'jaccard', ...query }, 2);
  });

  test('with overlaps of more than two bytes', async () => {
    const sets = setsOf(140, (node) => range(node < 3 ? 66_000 + node : 1 + node).map(String));
    const rows = await expectBruteForce(sets, { measure: 'cosine', topK: 4 }, 1);
    expect(rows.some(({ overlap }) => overlap > 2 ** 16)).toBe(true);
  });

  test.each([...QUERIES, { topK: 500 }])('where most sets are the same as others: %o', async (query) => {
    const random = seeded(5);
    const sets = setsOf(700, () => range(1 + random.skewed(4)).map(() => `${random.skewed(12)}`));
    await expectBruteForce(sets, { measure: 'cosine', ...query }, 2);
  });
});

test('a guess at the k-th best changes no row, and the work does not depend on the threads', async () => {
  const random = seeded(6);
  const draw = () =>
    new Set([...range(1 + random.below(4)).map(() => `hot${random.below(150)}`), `${random.below(3000)}`]);
  const sets = new Map(range(12_000).map((node) => [node, draw()]));
  const plan = { query: { measure: 'cosine', topK: 2 } };
  const [one, two] = [await joinWithPlan(sets, plan, 1), await joinWithPlan(sets, plan, 2)];
  expect(two.stats.comparisons).toBe(one.stats.comparisons);
  // Any guess for a longer list lies at or below its first entries.
  const { rows } = await joinWithPlan(sets, { query: { measure: 'cosine', topK: 12 } });
  const heads = rows.filter((row, at) => row.node !== rows[at - 2]?.node);
  expect(canonical(one.rows).join()).toBe(canonical(heads).join());
});
