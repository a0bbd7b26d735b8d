import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError, join, watch } from '../../index.js';
import { applyChange, bruteForce, canonical, edgesOf, setsOf } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { hasSharedData, onSharedData, sharedFile } from '../support/shared-data.js';
import { randomChanges, resultOf } from '../support/streams.js';

const EDGES = [
  ['ann', 'jazz'],
  ['ann', 'folk'],
  ['bob', 'jazz'],
  ['cy', 'jazz'],
  ['cy', 'folk'],
];

describe('watch', () => {
  it('starts from a graph, and answers for either end of a pair', async () => {
    const watcher = await watch(EDGES, { threshold: 0.5 });
    expect(canonical(watcher.pairs())).toEqual(canonical(bruteForce(setsOf(EDGES), { threshold: 0.5 })));
    expect(watcher.neighbors('cy')).toEqual([
      { neighbor: 'ann', score: 1, overlap: 2 },
      { neighbor: 'bob', score: Math.SQRT1_2, overlap: 1 },
    ]);
    expect(watcher.neighbors('nobody')).toEqual([]);
  });

  it('retracts before it upserts, so that a list never holds more than k', async () => {
    const watcher = await watch(EDGES, { topK: 1 });
    expect(watcher.apply({ op: 'delete', node: 'ann' }).filter(({ node }) => node === 'cy')).toEqual([
      { op: 'retract', node: 'cy', neighbor: 'ann' },
      { op: 'upsert', node: 'cy', neighbor: 'bob', score: Math.SQRT1_2, overlap: 1 },
    ]);
  });

  it.each([{ threshold: 0.4 }, { topK: 3 }, { topK: 2, threshold: 0.3, measure: 'jaccard' }])(
    'gives result changes, rows and neighbours that all agree with brute force: %j',
    async (query) => {
      const random = seeded(5);
      const watcher = await watch([], query);
      const [sets, log] = [new Map(), []];
      for (let batch = 0; batch < 150; batch++) {
        const changes = randomChanges(random, { count: 1 + random.skewed(50), nodes: 30, dimensions: 15 });
        for (const change of changes) applyChange(sets, change);
        log.push(...watcher.apply(changes.values()));
        const expected = canonical(bruteForce(sets, query));
        expect(canonical(watcher.pairs())).toEqual(expected);
        if (batch % 25 === 24) expect(canonical(resultOf(log))).toEqual(expected);
      }
      const ranked = bruteForce(sets, { topK: Infinity, ...query });
      for (const node of sets.keys()) {
        const best = ranked.filter((row) => row.node === node).map(({ neighbor }) => neighbor);
        expect(watcher.neighbors(node).map(({ neighbor }) => neighbor)).toEqual(best);
      }
    },
  );

  it('applies nothing of a batch with a bad change, and goes on working', async () => {
    const watcher = await watch([['a', 7]]);
    const good = { op: 'add', node: 1, dimension: '7' };
    expect(() => watcher.apply([good, { op: 'add', node: 'c' }])).toThrow(
      new InputError('change at index 1: "dimension" is missing'),
    );
    for (const bad of [undefined, null, 'text', {}]) expect(() => watcher.apply(bad)).toThrow(InputError);
    expect(() => watcher.neighbors()).toThrow('the node is missing');
    expect(watcher.apply(good)).toEqual([{ op: 'upsert', node: '1', neighbor: 'a', score: 1, overlap: 1 }]);
    expect(watcher.neighbors(1)).toHaveLength(1);
    await expect(watch([], { topK: 0 })).rejects.toThrow(InputError);
  });

  it('shares nothing with the caller', async () => {
    const watcher = await watch([['a', 'x']], { topK: 1 });
    const dimensions = ['x'];
    watcher.apply({ op: 'set', node: 'b', dimensions });
    dimensions[0] = 'y';
    watcher.neighbors('a')[0].score = 0;
    expect(watcher.apply({ op: 'add', node: 'b', dimension: 'x' })).toEqual([]);
    expect(watcher.neighbors('a')).toEqual([{ neighbor: 'b', score: 1, overlap: 1 }]);
  });
});

describe.skipIf(!hasSharedData)(onSharedData('a sliding window over CollegeMsg'), () => {
  const filter = {
    strategy: 'lsf',
    form: 'systematic',
    alpha: 2 ** -10,
    repetitions: 2 ** 20,
    rows: 2,
    iterations: 12,
  };

  it.each([
    { threshold: 0.3, strategy: 'exact' },
    { topK: 5, strategy: 'exact' },
    { threshold: 0.3, ...filter },
    { topK: 5, ...filter },
  ])('ends equal to a join of the last window: %j', async (options) => {
    const lines = gunzipSync(readFileSync(sharedFile('CollegeMsg.txt.gz')))
      .toString()
      .trim()
      .split('\n');
    const edges = lines.slice(0, 20_000).map((line) => line.split(' '));
    const changes = edges.flatMap(([node, dimension], at) => [
      { op: 'add', node, dimension },
      ...(at < 5000 ? [] : [{ op: 'remove', node: edges[at - 5000][0], dimension: edges[at - 5000][1] }]),
    ]);
    const watcher = await watch([], options);
    const sets = new Map();
    for (const change of changes) applyChange(sets, change);
    for (let at = 0; at < changes.length; at += 100) watcher.apply(changes.slice(at, at + 100));
    const expected = await join(edgesOf(sets), options).toArray();
    expect(expected.length).toBeGreaterThan(100);
    expect(canonical(watcher.pairs())).toEqual(canonical(expected));
  });
});
