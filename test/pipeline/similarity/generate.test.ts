import { expect, test } from 'vitest';
import { generateSets } from '../../../pipeline/similarity/sets/generate.js';

const setsOf = (shape) => Array.from(generateSets(shape), (set) => [...set]);

test('a node takes half of its dimensions evenly from the hot ones, and half from the rest', () => {
  const nodes = 10_000;
  const uses = new Array(nodes).fill(0);
  for (const set of setsOf({ kind: 'skewed', nodes })) {
    expect([new Set(set).size, set.filter((dimension) => dimension < 200).length]).toEqual([20, 10]);
    for (const dimension of set) uses[dimension]++;
  }
  expect(uses).toHaveLength(nodes);
  // 500 ± 22 for a hot dimension, and 10.2 ± 3.2 for a rare one.
  expect(uses.slice(0, 200).every((count) => Math.abs(count - 500) < 100)).toBe(true);
  expect(Math.max(...uses.slice(200))).toBeLessThan(30);
});

test.each([
  [{}, 5, 5],
  [{ degree: 100, similarity: '0.07' }, 3, 4],
  [{ degree: 7, similarity: '1' }, 3, 4],
  [{ degree: 1, gamma: 1 }, 0, 1],
  [{ degree: 5, gamma: 1, similarity: '0.01', nodes: 11 }, 0, 1],
  [{ nodes: 2 }, 5, 5],
])('partners in %o share exactly %i hot and %i rare dimensions', (options, hot, rare) => {
  const { degree = 20, gamma = 10 } = options;
  const sets = setsOf({ kind: 'matching', nodes: 400, ...options });
  for (let node = 0; node + 1 < sets.length; node += 2) {
    const shared = sets[node + 1].filter((dimension) => sets[node].includes(dimension));
    expect([shared.filter((dimension) => dimension < degree * gamma).length, shared.length]).toEqual([
      hot,
      hot + rare,
    ]);
    expect(new Set(sets[node + 1]).size).toBe(degree);
  }
});

test('the seed decides the graph', () => {
  const [first, again, other] = [1, 1, 2].map((seed) => setsOf({ kind: 'skewed', nodes: 500, seed }));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
