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
      const query = { measure: 'cosine', ...asked };
      const { rows, stats } = await joinWithPlan(sets, { query }, 2);
      expect(stats.threads).toBe(2);
      const sample = range(25).map(() => random.pick(rows).node);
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
