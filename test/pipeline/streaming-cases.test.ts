import { describe, expect, it } from 'vitest';
import { adjacency, buckets, changes, matches, neighbors, pairs } from '../../pipeline/channels.js';
import { canonical } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { Simulation } from '../support/simulation.js';
import { embedded, named, planOf, resultOf, setChanges, topologyOf } from '../support/streams.js';

// With this many single min-hashes, a pair of Jaccard similarity 0.01 is missed once in 20,000 seeds.
const SURE_FILTER = { form: 'systematic', equations: 12, bits: 12, rows: 1, iterations: 1000 };

const add = (node, dimension) => ({ op: 'add', node, dimension });
const remove = (node, dimension) => ({ op: 'remove', node, dimension });
const brief = (rows) => rows.map(({ node, neighbor }) => `${node}>${neighbor}`).sort();

describe.each([
  ['exact', 1, {}],
  ['exact', 10, {}],
  ['lsf', 1, { filter: SURE_FILTER }],
  ['lsf', 10, { filter: SURE_FILTER }],
])('%s on %i partitions', (_, partitions, strategy) => {
  const open = (query) => embedded(planOf(query, strategy), partitions);
  const rowsOf = (query, sets) => {
    const job = open(query);
    job.send(setChanges(sets));
    return job.rows();
  };

  it('counts an edge once, however often it is added, and removes it at one go', () => {
    const job = open({ threshold: '0.1' });
    job.send([add('a', 'x'), add('a', 'x'), { op: 'set', node: 'b', dimensions: ['x', 'x', 'x'] }]);
    expect(job.send([add('a', 'x'), remove('a', 'y'), { op: 'delete', node: 'c' }])).toEqual([]);
    expect(job.rows()).toEqual([{ node: 'a', neighbor: 'b', score: 1, overlap: 1 }]);
    expect(job.send([remove('a', 'x')])).toEqual([{ op: 'retract', node: 'a', neighbor: 'b' }]);
  });

  it.each([{ threshold: '0.1' }, { topK: 2 }])('keeps nothing once the last edges are gone: %j', (query) => {
    const job = open(query);
    job.send([add('a', 'x'), add('b', 'x')]);
    job.send([remove('a', 'x')]);
    expect(job.rows()).toEqual([]);
    job.send([remove('b', 'x')]);
    expect(job.runner.size).toBe(0);
    expect(job.runner.tasksOf('join').map(({ live }) => live.footprint)).toEqual(Array(partitions).fill(0));
  });

  it('gives equal sets a score of exactly 1', () => {
    const rows = rowsOf({ threshold: '1' }, { a: 'xy', b: 'xy', c: 'xyz', d: 'xyz' });
    expect([brief(rows), rows.map(({ score }) => score)]).toEqual([
      ['a>b', 'c>d'],
      [1, 1],
    ]);
  });

  it.each([
    ['cosine', '0.5', ['a', 'b'], ['a', 'c']],
    ['cosine', '0.1', ['d0'], named('d', 100)],
    ['jaccard', '0.4', named('d', 2), named('d', 5)],
  ])('keeps a pair that sits on %s %s, and drops it a hair above', (measure, threshold, p, q) => {
    for (const topK of [undefined, 3]) {
      const rows = rowsOf({ measure, threshold, topK }, { p, q });
      expect(rows.map(({ score }) => score)).toEqual(Array(topK ? 2 : 1).fill(Number(threshold)));
      expect(rowsOf({ measure, threshold: `${threshold}00000000000000000001`, topK }, { p, q })).toEqual([]);
    }
  });

  it('honours a threshold, top-k, and both', () => {
    const sets = { a: 'wxyz', b: 'wxy', c: 'wpq' };
    expect(brief(rowsOf({ threshold: '0.3' }, sets))).toEqual(['a>b', 'b>c']);
    expect(brief(rowsOf({ topK: 1 }, sets))).toEqual(['a>b', 'b>a', 'c>b']);
    expect(brief(rowsOf({ topK: 1, threshold: '0.5' }, sets))).toEqual(['a>b', 'b>a']);
  });

  it.each([5, 2 ** 31 - 1])('does not pad a list to %i, nor list a node as its own neighbour', (topK) => {
    expect(brief(rowsOf({ topK }, { a: 'x', b: 'x', c: 'y' }))).toEqual(['a>b', 'b>a']);
  });

  it('breaks ties by id, in any order and across restarts', () => {
    const expected = 'a>b a>c b>a b>c c>a c>b d>a d>b e>a e>b f>a f>b'.split(' ');
    const pipeline = topologyOf(
      planOf({ topK: 2 }, strategy.filter && { filter: { ...SURE_FILTER, iterations: 5 } }),
    );
    for (const order of ['abcdef', 'fedcba', 'dafbec']) {
      const simulation = new Simulation(pipeline, { partitions, random: seeded(1), crashRate: 0 });
      for (const node of order) {
        simulation.send(changes, setChanges({ [node]: 'xy' }));
        simulation.drain();
        simulation.restartAll();
      }
      expect(brief(resultOf(simulation.read(neighbors)))).toEqual(expected);
    }
  });

  it('moves the next best up, long after the spare entries are used', () => {
    const job = open({ topK: 1 });
    const others = named('n', 10);
    job.send(
      setChanges({
        a: 'x',
        ...Object.fromEntries(others.map((node, at) => [node, ['x', ...named(node, at)]])),
      }),
    );
    for (const [at, node] of others.entries()) {
      expect(job.rows().find((row) => row.node === 'a').neighbor).toBe(node);
      job.send(
        at % 2 === 0 ? [{ op: 'delete', node }] : named('far', 12).map((far) => add(node, node + far)),
      );
    }
  });

  it('keeps ids distinct and unchanged', () => {
    const ids = [
      '007',
      '7',
      '9007199254740993',
      '9007199254740992',
      '__proto__',
      'a,"b"',
      '\uFFFD',
      '\u{1F600}',
    ];
    const job = open({ threshold: '1' });
    job.send(ids.flatMap((id) => [add(id, id), add(`${id}'`, id)]));
    expect(brief(job.rows())).toEqual(ids.map((id) => `${id}>${id}'`).sort());
  });
});

describe('at size', () => {
  it.each([1, 4])(
    'passes over a dimension that 50,000 nodes share in vain, on %i partitions',
    (partitions) => {
      const job = embedded(planOf({ threshold: '0.1' }), partitions);
      const load = named('n', 50_000).map((node) => ({
        op: 'set',
        node,
        dimensions: ['all', ...named(`${node}.`, 20)],
      }));
      // A small node that has come and gone must not spoil the bound.
      job.send([add('small', 'all')]);
      job.send([{ op: 'delete', node: 'small' }, ...load.slice(0, 1)]);
      expect(job.send(load)).toEqual([]);
      expect(job.counters.comparisons).toBeLessThan(50_000);
      const loads = job.runner.tasksOf('join').map(({ store }) => store.nodeCount);
      expect(Math.max(...loads) / Math.min(...loads)).toBeLessThan(1.05);

      expect(job.send([add('small', 'all')])).toHaveLength(50_000);
      expect(job.send([remove('small', 'all')])).toHaveLength(50_000);
    },
  );

  it('streams the 17,997,000 pairs of 6,000 equal sets in small slices, and keeps none', () => {
    const { runner } = embedded(planOf({ threshold: '0.5' }));
    let [rows, largestSlice] = [0, 0];
    for (const outputs of runner.send(
      changes,
      named('n', 6000).map((node) => add(node, 'x')),
    )) {
      for (const { records } of outputs)
        [rows, largestSlice] = [rows + records.length, Math.max(largestSlice, records.length)];
    }
    expect(rows).toBe(17_997_000);
    expect(largestSlice).toBeLessThanOrEqual(2048);
    // Ingest and join have each node, and that is all.
    expect(runner.size).toBe(2 * 6000);
  });

  it.each([{ threshold: '0.9' }, { topK: 1 }])('counts an overlap of 70,000: %j', (query) => {
    const job = embedded(planOf(query));
    job.send(setChanges({ a: named('d', 70_000), b: named('d', 70_001) }));
    job.send([remove('b', 'd70000')]);
    expect(job.rows()).toContainEqual({ node: 'a', neighbor: 'b', score: 1, overlap: 70_000 });
  });
});

describe('messages', () => {
  function counting(plan, partitions, sets) {
    const options = { partitions, random: seeded(1), crashRate: 0 };
    const simulation = new Simulation(topologyOf(plan), options);
    const channels = [adjacency, buckets, matches, plan.query.topK ? neighbors : pairs];
    const lengths = () => channels.map((channel) => simulation.read(channel).length);
    /** How many records a change causes on each channel. */
    const cost = (...batch) => {
      const before = lengths();
      simulation.send(changes, batch);
      simulation.drain();
      return lengths().map((length, at) => length - before[at]);
    };
    cost(...setChanges(sets));
    return cost;
  }
  const crowd = Object.fromEntries(named('n', 40).map((node) => [node, 'xy']));

  it('stop at ingest for a change that changes nothing', () => {
    const cost = counting(planOf({ threshold: '0.5' }), 3, crowd);
    expect(cost(add('n1', 'x'), remove('n2', 'z'), ...setChanges({ n3: 'yx' }))).toEqual([0, 0, 0, 0]);
  });

  it('carry an edit to a column and a row of the partitions, and each changed pair once', () => {
    const cost = counting(planOf({ threshold: '0.5' }), 36, { ...crowd, a: 'pq', b: 'pq' });
    expect(cost(add('a', 'r'))).toEqual([1, 12 + 2, 1, 1]);
    expect(cost(add('n1', 'z'))).toEqual([1, 12 + 2, 39, 39]);
  });

  it('carry a node once to a partition, however many of its buckets are there', () => {
    const cost = counting(planOf({ threshold: '0.5' }, { filter: { ...SURE_FILTER, iterations: 100 } }), 3, {
      a: 'pq',
    });
    expect(cost(...setChanges({ b: 'pq' }))).toEqual([1, 3, 3, 1]);
  });

  it('carry only the lists that changed, not those whose spare entries did', () => {
    const cost = counting(planOf({ topK: 2 }), 1, crowd);
    expect(cost(...setChanges({ z: 'xy' }))).toEqual([1, 1, 1, 1]);
    expect(cost({ op: 'delete', node: 'n11' })).toEqual([1, 1, 1, 1]);
  });

  it('are the same rows whether a batch comes whole or a change at a time', () => {
    const load = setChanges({ ...crowd, a: 'xp', b: 'yp' });
    const [whole, single] = [embedded(planOf({ topK: 3 }), 4), embedded(planOf({ topK: 3 }), 4)];
    // Each list is sent once.
    expect(whole.send(load)).toHaveLength(load.length);
    for (const change of load) single.send([change]);
    expect(canonical(single.rows())).toEqual(canonical(whole.rows()));
  });
});
