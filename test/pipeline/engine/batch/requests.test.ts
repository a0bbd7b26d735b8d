import { describe, expect, test } from 'vitest';
import { batchJoin } from '../../../../pipeline/engine/batch/batch-join.js';
import { dimensionHash, Filter, iterationsOf } from '../../../../pipeline/similarity/filters/filter.js';
import { placerOf } from '../../../../pipeline/similarity/filters/placement.js';
import { idText } from '../../../../pipeline/similarity/ids/id-list.js';
import { QUERY, TARGET } from '../../../../pipeline/similarity/roles.js';
import { pairAt } from '../../../../pipeline/similarity/sets/columns.js';
import { edgeBatches } from '../../../../pipeline/similarity/sets/edge-batches.js';
import { gatherSets } from '../../../../pipeline/similarity/sets/set-table.js';
import { bruteForce, canonical, edgesOf } from '../../../support/brute-force.js';
import { randomGraph, randomQuery, range } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

/** The rows, block by block. `roleOf` is by id. */
async function run(sets, plan, { roleOf, ...request } = {}) {
  const table = await gatherSets(edgeBatches(edgesOf(sets)));
  const counts = {};
  const joined = batchJoin(table, {
    plan: () => ({ seed: 0, expectedRecall: 1, ...plan }),
    roles: roleOf && new Uint8Array(sets.size).map((_, node) => roleOf(idText(table.nodeIds, node))),
    count: (name, amount) => (counts[name] = (counts[name] ?? 0) + amount),
    progress() {},
    ...request,
  });
  const blocks = [];
  for (const block of joined) {
    if (block) blocks.push(Array.from({ length: block.count }, (_, row) => pairAt(block, row)));
  }
  return { blocks, rows: blocks.flat(), counts };
}

const expectRows = (rows, expected, plan) =>
  expect(canonical(rows).join('\n'), JSON.stringify(plan)).toBe(canonical(expected).join('\n'));

/** Whether two nodes have a bucket in common, among those that `bucketsOf` gives each. */
function meetIn(sets, bucketsOf) {
  const buckets = new Map([...sets].map(([node, set]) => [node, new Set(bucketsOf(node, [...set]))]));
  return (a, b) => [...buckets.get(a)].some((bucket) => buckets.get(b).has(bucket));
}

const FILTERS = [
  { form: 'systematic', equations: 12, bits: 12, rows: 1, iterations: 1 },
  { form: 'systematic', equations: 8, bits: 16, rows: 2, iterations: 9 },
  { form: 'systematic', equations: 2, bits: 12, rows: 5, iterations: 3, fold: 64 },
  { form: 'dense', equations: 1, bits: 8, rows: 'all', iterations: 2 },
];

describe('with roles, each query gets its neighbours among the targets', () => {
  test.each([
    ['tiny graphs', 80, { nodes: 12, dimensions: 8, largest: 5 }],
    ['rare dimensions only', 12, { nodes: 120, dimensions: 3000, largest: 40 }],
    ['hot and rare dimensions', 16, { nodes: 400, dimensions: 200, largest: 40 }],
  ])('on %s', async (_, cases, shape) => {
    for (let seed = 0; seed < cases; seed++) {
      const random = seeded(seed);
      const [sets, query] = [randomGraph(random, shape), randomQuery(random)];
      const both = QUERY | TARGET;
      const choices = random.pick([
        [0, QUERY, TARGET, both],
        [QUERY, TARGET],
        [TARGET, TARGET, both],
        [both],
      ]);
      const roles = new Map([...sets.keys()].map((node) => [node, random.pick(choices)]));
      const { rows } = await run(sets, { query }, { roleOf: (id) => roles.get(id), threads: 1 + (seed % 2) });
      const meet = (node, neighbor) => roles.get(node) & QUERY && roles.get(neighbor) & TARGET;
      expectRows(rows, bruteForce(sets, { topK: sets.size, ...query }, meet), query);
    }
  });

  test('a third of the queries cost a third of the comparisons, and no target costs no posting', async () => {
    const sets = randomGraph(seeded(1), { nodes: 3000, dimensions: 3000, largest: 20 });
    const plan = { query: { measure: 'cosine', topK: 5 } };
    const cost = async (roleOf) => (await run(sets, plan, { roleOf })).counts.comparisons;
    const third = await cost((id) => TARGET | (id.match(/\d+/) % 3 === 0 ? QUERY : 0));
    expect(third / (await cost(undefined))).toBeCloseTo(1 / 3, 1);
    expect(await cost(() => QUERY)).toBe(0);
  });
});

test('a round runs its own iterations on every node', async () => {
  const sets = randomGraph(seeded(2), { nodes: 200, dimensions: 150, largest: 16 });
  const plan = { query: { measure: 'cosine', threshold: '0.3' }, filter: FILTERS[1], rounds: [1, 3, 5] };
  const filter = new Filter(plan.filter, 0);
  for (const round of [0, 1, 2, 3]) {
    const { rows } = await run(sets, plan, { round });
    const meet = meetIn(sets, (_, set) => filter.bucketsOf(set, iterationsOf(plan, round)));
    expect(rows).not.toEqual([]);
    expectRows(rows, bruteForce(sets, plan.query, meet), plan);
  }
});

test.each(FILTERS)('a share compares the nodes that have a bucket in common there: %o', async (setting) => {
  let found = 0;
  for (const [seed, split] of [undefined, 1, 2, 3, 5].entries()) {
    const random = seeded(seed);
    const sets = randomGraph(random, { nodes: 150, dimensions: 100, largest: 12 });
    const plan = { query: randomQuery(random), filter: { ...setting, split }, seed };
    const partitions = [3, 1, 4, 7, 4][seed];
    const [filter, place] = [new Filter(setting, seed), placerOf(plan, partitions)];
    for (let partition = 0; partition < partitions; partition++) {
      const here = (node, set) => place(node, filter.bucketsOf(set, iterationsOf(plan, 0))).get(partition);
      const { rows } = await run(sets, plan, { share: { partition, partitions } });
      expectRows(rows, bruteForce(sets, plan.query, meetIn(sets, here)), plan);
      found += rows.length;
    }
  }
  expect(found).toBeGreaterThan(0);
});

test.each([
  ['exact', {}, {}],
  ['exact with roles', {}, { roleOf: () => QUERY | TARGET }],
  ['lsf', { filter: { ...FILTERS[0], fold: 1 } }, {}],
])('a top-k list lies in one block, in one run, best first: %s', async (_, plan, request) => {
  const random = seeded(3);
  const sets = new Map(
    range(1500).map((node) => [node, new Set(['all', ...range(6).map(() => `${random.below(60)}`)])]),
  );
  const { blocks } = await run(
    sets,
    { query: { measure: 'cosine', topK: 70 }, ...plan },
    { threads: 2, ...request },
  );
  expect(blocks.length).toBeGreaterThan(2);
  const runs = blocks.flatMap((rows) => rows.filter((row, at) => row.node !== rows[at - 1]?.node));
  expect(runs.map(({ node }) => node).sort()).toEqual([...sets.keys()].sort());
  const rises = (row, at, rows) => row.node === rows[at - 1]?.node && row.score > rows[at - 1].score;
  expect(blocks.flat().filter(rises)).toEqual([]);
});

test.each([
  [{ filter: FILTERS[0] }, { roleOf: () => QUERY }, /need the exact/],
  [{}, { roles: new Uint8Array(2) }, /2 roles were given for 1 nodes/],
  [{}, { share: { partition: 0, partitions: 2 } }, /needs the lsf/],
  [{ filter: FILTERS[0] }, { share: { partition: 2, partitions: 2 } }, /no partition 2/],
  [{ filter: FILTERS[0], rounds: [1] }, { round: 2 }, /no round 2/],
])('a request that the plan cannot serve is refused: %o, %o', async (plan, request, message) => {
  const sets = new Map([['a', new Set('x')]]);
  await expect(run(sets, { query: { measure: 'cosine', topK: 1 }, ...plan }, request)).rejects.toThrow(
    message,
  );
});

test.each(FILTERS)('hashes give the buckets that ids do: %o', (setting) => {
  const [filter, iterations] = [new Filter(setting, 7), { first: 0, end: 40 }];
  const ids = ['a', 'é', '😀'];
  const hashes = ids.map((id) =>
    dimensionHash(Buffer.from(` ${id}`), 1, 1 + Buffer.byteLength(id), 7, setting.fold),
  );
  const buckets = [];
  filter.bucketsOfHashes(new Int32Array(hashes).reverse(), iterations, (bucket) => buckets.push(bucket));
  expect(buckets).not.toEqual([]);
  expect(buckets).toEqual(filter.bucketsOf(ids, iterations));
});

describe('a graph that does not fit in the kernel gives the same rows in blocks', () => {
  const sets = randomGraph(seeded(4), { nodes: 5000, dimensions: 4000, largest: 20 });
  const [pairs, lists] = [{ threshold: '0.6' }, { topK: 20, threshold: '0.3' }].map((asked) => ({
    measure: 'cosine',
    ...asked,
  }));
  const roleOf = (id) => 1 + (id.match(/\d+/) % 3);

  test.each([
    ['pairs', { query: pairs }, {}],
    ['lists', { query: lists }, {}],
    ['pairs with roles', { query: pairs }, { roleOf }],
    ['lists with roles', { query: lists }, { roleOf }],
    ['lsf pairs', { query: pairs, filter: FILTERS[1] }, {}],
    ['lsf lists', { query: lists, filter: FILTERS[1] }, {}],
    ['a share', { query: pairs, filter: FILTERS[1] }, { share: { partition: 1, partitions: 3 } }],
    ['rounds', { query: pairs, filter: FILTERS[1], rounds: [1, 3, 5] }, {}],
  ])('%s', async (_, plan, request) => {
    const whole = await run(sets, plan, request);
    let planned;
    const planOnce = (indexed) => ((planned = indexed.graph.nodeCount), { seed: 0, ...plan });
    const cut = await run(sets, plan, { ...request, plan: planOnce, threads: 2, kernelBytes: 5.3e6 });
    expect(planned).toBeLessThan(0.6 * sets.size);
    expect(whole.rows.length).toBeGreaterThan(500);
    expectRows(cut.rows, whole.rows, plan);
    for (const name of ['active.2', 'pairs.3']) expect(cut.counts[name]).toBe(whole.counts[name]);
  });
});

test.each(['0.1', '0.35'])(
  'a pair comes once also when there are too many to remember, at %s',
  async (threshold) => {
    const sets = randomGraph(seeded(5), { nodes: 900, dimensions: 100, largest: 20 });
    const plan = { query: { measure: 'cosine', threshold }, filter: { ...FILTERS[1], iterations: 40 } };
    const [ample, tight] = [await run(sets, plan), await run(sets, plan, { threads: 2, kernelBytes: 5.3e6 })];
    expect(ample.rows.length).toBeGreaterThan(15_000);
    expect(tight.counts).toEqual(ample.counts);
    expectRows(tight.rows, ample.rows, plan);
  },
);
