import { expect, test } from 'vitest';
import { edgeBatches } from '../../../pipeline/similarity/sets/edge-batches.js';
import { gatherSets } from '../../../pipeline/similarity/sets/set-table.js';
import { withinWindow } from '../../../pipeline/similarity/sets/window.js';
import { timedEdgesOf } from '../../connectors/files/support.js';
import { seeded } from '../../support/random.js';

const setsOf = (edges, options = {}) => gatherSets(edgeBatches(edges, { timeColumn: 3, ...options }));

test.each([
  [1, 30, false],
  [2, 500, true],
  [3, 70_000, false],
])('a window keeps the edges whose latest time is in it (seed %i)', async (seed, count, undirected) => {
  const random = seeded(seed);
  const edges = Array.from({ length: count }, () => [
    random.skewed(99),
    random.below(60),
    random.below(50) - 9,
  ]);
  const latest = new Map();
  for (const [node, dimension, time] of edges) {
    for (const key of [`${node}>${dimension}`, ...(undirected ? [`${dimension}>${node}`] : [])])
      latest.set(key, Math.max(latest.get(key) ?? -Infinity, 1000 * time));
  }
  const clock = Math.max(...latest.values());
  const sets = await setsOf(edges, { undirected });
  for (const window of [1, 1000, 1001, 20_000, Infinity]) {
    const expected = [...latest].filter(([, time]) => time > clock - window);
    const kept = withinWindow(sets, window);
    expect(timedEdgesOf(kept)).toEqual(expected.map((edge) => edge.join('@')).sort());
    expect(kept.nodeIds.count).toBe(new Set(expected.map(([key]) => key.split('>')[0])).size);
    expect(kept.offsets).toHaveLength(kept.nodeIds.count + 1);
  }
});

test('an empty graph stays empty, and one without times has no window', async () => {
  expect(withinWindow(await setsOf([]), 1).members).toHaveLength(0);
  const untimed = await setsOf([['a', 'x', 5]], { timeColumn: undefined });
  expect(() => withinWindow(untimed, 1)).toThrow(/timeColumn is needed for a window/);
});

test('the time of an edge in memory is found by its position', async () => {
  expect(timedEdgesOf(await setsOf([['a', 'x', 4.5, new Date(7)]], { timeColumn: 4 }))).toEqual(['a>x@7']);
  await expect(setsOf([['a', 'x']])).rejects.toThrow('edge at index 0: the time is missing');
  await expect(setsOf([['a', 'x', 'noon']])).rejects.toThrow('edge at index 0: the time is not a time');
  for (const timeColumn of [2, 'time'])
    await expect(setsOf([], { timeColumn })).rejects.toThrow(/^timeColumn must be a position/);
});
