import { run } from '../support/command.js';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { join, watch } from '../../index.js';
import { bruteForce, canonical, edgesOf } from '../support/brute-force.js';
import { randomGraph, randomQuery } from '../support/graphs.js';
import { seeded } from '../support/random.js';
import { hasSharedData, onSharedData, sharedFile } from '../support/shared-data.js';
import { embedded, named, planOf, resultOf, setChanges } from '../support/streams.js';

const DAY = 86_400_000;
const add = (node, dimension, time) => ({ op: 'add', node, dimension, time });
const brief = (rows) => [...rows].map(({ node, neighbor }) => `${node}>${neighbor}`).sort();

describe('a window', () => {
  it('needs a time that can be read, and applies nothing without', async () => {
    const watcher = await watch([], { threshold: 0.5, window: '1d' });
    watcher.apply([add('a', 'x', '2024-01-01'), add('b', 'x', 1_704_067_201)]);
    for (const [time, cause] of [
      [undefined, /"time" is missing/],
      ['yesterday', /"time" is not a time: "yesterday"/],
      [Date.now() + 2 * DAY, /more than a day in the future/],
    ])
      expect(() => watcher.apply([{ op: 'delete', node: 'a' }, add('c', 'x', time)])).toThrow(cause);
    expect(brief(watcher.pairs())).toEqual(['a>b']);
  });

  it('keeps an edge by the latest of its adds, and takes none that is too old', async () => {
    const edges = [
      ['a', 'x', '2024-01-01'],
      ['b', 'x', '2024-01-05'],
    ];
    const watcher = await watch(edges, { threshold: 0.5, window: '7d', timeColumn: 3 });
    expect(
      watcher.apply([add('a', 'x', '2024-01-06'), add('a', 'x', '2024-01-02'), add('c', 'x', '2023-12-30')]),
    ).toEqual([]);
    expect(watcher.apply(add('z', 'y', '2024-01-11T23:59:59Z'))).toEqual([]);
    expect(watcher.apply(add('z', 'y', '2024-01-12'))).toEqual([{ op: 'retract', node: 'a', neighbor: 'b' }]);
    expect(brief(watcher.apply(add('c', 'x', '2024-01-12')))).toEqual(['a>c']);
  });

  it.skipIf(!hasSharedData)(onSharedData('over CollegeMsg ends as join on its last seven days'), async () => {
    const file = sharedFile('CollegeMsg.txt.gz');
    const messages = gunzipSync(readFileSync(file))
      .toString()
      .trim()
      .split('\n')
      .map((line) => line.split(' '));
    const last = Math.max(...messages.map(([, , time]) => Number(time)));
    const recent = messages
      .filter(([, , time]) => last - time < 7 * 86_400)
      .map(([node, dimension]) => [node, dimension]);
    const expected = canonical(await join(recent, { topK: 5 }).toArray());
    expect(expected.length).toBeGreaterThan(20);

    const input = messages
      .map(([node, dimension, time]) => `${JSON.stringify(add(node, dimension, Number(time)))}\n`)
      .join('');
    const { stdout } = await run(['watch', '--top-k', 5, '--window', '7d'], { input });
    expect(
      canonical(
        resultOf(
          stdout
            .trim()
            .split('\n')
            .map((line) => JSON.parse(line)),
        ),
      ),
    ).toEqual(expected);
    expect(canonical(await join(file, { topK: 5, window: '7d', timeColumn: 3 }).toArray())).toEqual(expected);
  });
});

describe('similarTo', () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'gives the list that the set would have as a node, seed %i',
    async (seed) => {
      const random = seeded(seed);
      const sets = randomGraph(random, { nodes: 150, dimensions: 40, largest: 12 });
      const query = randomQuery(random);
      const watcher = await watch(edgesOf(sets), query);
      const before = canonical(watcher.pairs());
      for (let basket = 0; basket < 5; basket++) {
        const dimensions = [...random.pick([...sets.values()]), `d${random.below(60)}`, 'unknown', 'unknown'];
        const topK = random.pick([undefined, 3]);
        const rows = bruteForce(
          new Map([...sets, ['', new Set(dimensions)]]),
          { ...query, topK: topK ?? query.topK ?? 1000 },
          (node) => node === '',
        );
        const found = watcher.similarTo(dimensions, { topK });
        expect(found).toEqual(
          rows.map(({ neighbor, score, overlap }) => ({
            neighbor,
            overlap,
            score: expect.closeTo(score, 12),
          })),
        );
      }
      expect(canonical(watcher.pairs())).toEqual(before);
    },
  );

  it('refuses what is not a list of ids', async () => {
    const watcher = await watch([['a', 'x']], { topK: 1 });
    expect(() => watcher.similarTo('x')).toThrow(/must be a list of ids/);
    expect(() => watcher.similarTo(['x', null])).toThrow(/dimension at index 1/);
    expect(() => watcher.similarTo(['x'], { topK: 0 })).toThrow(/topK/);
  });
});

describe('a change costs little', () => {
  it('on a node of 50,000 dimensions', () => {
    const job = embedded(planOf({ topK: 3 }));
    job.send(
      setChanges({
        hub: named('d', 50_000),
        ...Object.fromEntries(
          named('n', 2000).map((node, at) => [node, named('d', 40 + (at % 9)).slice(at % 30)]),
        ),
      }),
    );
    const [{ live }] = job.runner.tasksOf('join');
    job.send([add('hub', 'first')]);
    const before = live.index.work;
    for (const dimension of named('d', 100)) job.send([{ op: 'remove', node: 'hub', dimension }]);
    expect((live.index.work - before) / 100).toBeLessThan(50_000);
  });

  it('on a dimension of 50,000 nodes', () => {
    const job = embedded(planOf({ topK: 3 }));
    job.send(
      named('n', 50_000).map((node, at) => ({ op: 'set', node, dimensions: ['all', `group${at >> 3}`] })),
    );
    const before = job.counters.comparisons;
    expect(job.send([add('new', 'all'), add('new', 'other'), add('new', 'more')])).toHaveLength(1);
    job.send([{ op: 'remove', node: 'n7', dimension: 'all' }]);
    expect(job.counters.comparisons - before).toBeLessThan(5 * 50_000);
  });
});
