import { expect, it } from 'vitest';
import { join, match, watch } from '../../index.js';
import { scratchFolder } from '../support/command.js';
import {
  applyToSides,
  dressed,
  expectAnswer,
  optionsOf,
  randomQuestion,
  weightedEdges,
} from '../support/questions.js';
import { seeded } from '../support/random.js';
import { randomChanges } from '../support/streams.js';

const { file } = scratchFolder();
const sorted = (rows) =>
  [...rows]
    .map(({ node, neighbor, score, overlap }) => JSON.stringify([node, neighbor, score, overlap]))
    .sort();

function randomSides(random, question, shape) {
  const sides = [new Map(), new Map()];
  for (const change of dressed(randomChanges(random, shape), random, question)) applyToSides(sides, change);
  return sides;
}

const optionsFor = (sides, question) => ({
  ...optionsOf(question),
  ...(question.twoSided && { against: weightedEdges(sides[1]) }),
});

it('join answers any mix of options as brute force does', async () => {
  let rows = 0;
  for (let seed = 0; seed < 240; seed++) {
    const random = seeded(seed);
    const question = randomQuestion(random, {
      weighting: random.pick([undefined, undefined, undefined, 'idf', 'bm25']),
      only: seed % 5 === 0 ? ['7', '007', '20', '21', '22', '30', 'absent'] : undefined,
    });
    const [nodes, dimensions, largestSet] = random.pick([
      [25, 14, 7],
      [120, 60, 9],
      [40, 200, 150],
    ]);
    const sides = randomSides(random, question, { count: 5 * nodes, nodes, dimensions, largestSet, hot: 1 });
    const found = await join(weightedEdges(sides[0]), {
      ...optionsFor(sides, question),
      threads: 1,
    }).toArray();
    rows += expectAnswer(found, sides, question, `seed ${seed}: ${JSON.stringify(question)}`);
  }
  expect(rows).toBeGreaterThan(5000);
});

it('watch keeps the very rows that join gives, and looks outsiders up', async () => {
  const shape = { nodes: 22, dimensions: 14, largestSet: 7, hot: 1, erasures: 0.02 };
  for (let seed = 0; seed < 80; seed++) {
    const random = seeded(seed);
    const question = randomQuestion(random);
    const message = `seed ${seed}: ${JSON.stringify(question)}`;
    const sides = randomSides(random, question, { ...shape, count: 80 });
    const watcher = await watch(weightedEdges(sides[0]), optionsFor(sides, question));
    for (const change of dressed(randomChanges(random, { ...shape, count: 60 }), random, question)) {
      applyToSides(sides, change);
      watcher.apply(change);
    }
    const rows = await join(weightedEdges(sides[0]), optionsFor(sides, question)).toArray();
    expect(sorted(watcher.pairs()), message).toEqual(sorted(rows));

    const basket = new Map(['d0', 'd1', 'unheard of'].map((id, at) => [id, question.weighted ? at + 1 : 1]));
    const similar = watcher
      .similarTo(question.weighted ? basket : basket.keys())
      .map((row) => ({ node: 'basket', ...row }));
    expectAnswer(
      similar,
      [new Map([['basket', basket]]), sides[question.twoSided ? 1 : 0]],
      { ...question, twoSided: true },
      message,
    );
  }
});

it('mirrors changes to an undirected graph', async () => {
  const random = seeded(3);
  const options = { topK: 3, undirected: true, weighted: true };
  const watcher = await watch([['a', 'b', 2]], options);
  const edges = new Map([['a b', 2]]);
  const [node, keyOf] = [() => random.pick([...'abcdefgh']), (a, b) => [a, b].sort().join(' ')];
  for (let step = 0; step < 150; step++) {
    const [a, b, weight] = [node(), node(), 1 + random.below(3)];
    if (a === b) continue;
    const op = random.pick(['add', 'add', 'add', 'add', 'remove', 'set', 'delete', 'delete-dimension']);
    if (op !== 'add')
      for (const key of edges.keys())
        if (op === 'remove' ? key === keyOf(a, b) : key.includes(a)) edges.delete(key);
    if (op === 'add' || op === 'set') edges.set(keyOf(a, b), weight);
    const fields = {
      set: { node: a, dimensions: [b], weights: [weight] },
      delete: { node: a },
      'delete-dimension': { dimension: a },
    };
    watcher.apply({ op, ...(fields[op] ?? { node: a, dimension: b, weight }) });
    const graph = [...edges].map(([key, value]) => [...key.split(' '), value]);
    expect(sorted(watcher.pairs()), `step ${step}`).toEqual(sorted(await join(graph, options).toArray()));
  }
});

it('cuts the text of changes as that of edges', async () => {
  const options = { tokens: 'char:3', measure: 'jaccard', threshold: 0.2 };
  const watcher = await watch([['a', 'Acme Corp.']], options);
  watcher.apply([
    { op: 'set', node: 'b', text: 'ＡＣＭＥ  corp' },
    { op: 'add', node: 'c', dimension: 'acme co' },
    { op: 'set', node: 'd', text: '?!' },
  ]);
  expect([...watcher.pairs()]).toEqual([
    { node: 'a', neighbor: 'b', score: 1, overlap: 7 },
    { node: 'a', neighbor: 'c', score: 5 / 7, overlap: 5 },
    { node: 'b', neighbor: 'c', score: 5 / 7, overlap: 5 },
  ]);
  expect(watcher.similarTo(['Acme, Co'], { topK: 1 })).toEqual([{ neighbor: 'c', score: 1, overlap: 5 }]);
});

it('names each group by its smallest id', async () => {
  const edges = ['e x', 'd x', 'd y', 'c y', 'b z', 'f z', 'alone w'].map((edge) => edge.split(' '));
  const members = await join(edges, { groups: true }).toArray();
  expect(members.map(({ node, group }) => node + group)).toEqual(['bb', 'cc', 'dc', 'ec', 'fb']);
});

it('gives the components of the very pairs that join finds', async () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed);
    const question = randomQuestion(random, {
      twoSided: undefined,
      only: seed % 9 === 0 ? ['20', '21', '22'] : undefined,
    });
    const edges = weightedEdges(
      randomSides(random, question, { count: 200, nodes: 60, dimensions: 30, largestSet: 2 })[0],
    );
    const labels = new Map();
    const pairs = await join(edges, optionsOf(question)).toArray();
    for (const { node, neighbor } of pairs) labels.set(node, node).set(neighbor, neighbor);
    for (let pass = 0; pass < labels.size; pass++)
      for (const { node, neighbor } of pairs) {
        const [least] = [labels.get(node), labels.get(neighbor)].sort((a, b) =>
          Buffer.compare(Buffer.from(a), Buffer.from(b)),
        );
        labels.set(node, least).set(neighbor, least);
      }
    const members = await join(edges, { ...optionsOf(question), groups: true }).toArray();
    expect(new Map(members.map(({ node, group }) => [node, group])), `seed ${seed}`).toEqual(labels);
  }
});

it('groups equal sets without comparing them', async () => {
  const run = join(
    Array.from({ length: 50_000 }, (_, node) => [node, 'x']),
    { groups: true },
  );
  expect(await run.count()).toBe(50_000);
  expect(run.stats.comparisons).toBeLessThan(10);
});

it('reads chosen nodes from a file, and warns of unknown ones', async () => {
  const run = join(
    [
      ['a', 'x'],
      ['b', 'x'],
    ],
    { only: file('only.txt', '\uFEFFb\r\n\r\nnobody\r\n') },
  );
  expect(await run.toArray()).toEqual([{ node: 'b', neighbor: 'a', score: 1, overlap: 1 }]);
  expect(run.warnings).toEqual(['the graph lacks 1 of the 2 chosen nodes, such as "nobody"']);
});

it.each([
  ['match', match, {}],
  ['lsf', join, { strategy: 'lsf' }],
  ['lsf for top-k', join, { strategy: 'lsf', topK: 1 }],
  ['lsf with shrinkage', join, { strategy: 'lsf', shrink: 2, minOverlap: 3, measure: 'overlap' }],
])('%s pairs two collections at the recall asked for', async (_, run, options) => {
  const random = seeded(1);
  const sets = Array.from({ length: 1500 }, () => Array.from({ length: 12 }, () => random.below(20_000)));
  const edgesOf = (skipped) =>
    sets.flatMap((set, node) => set.filter((_, at) => at !== skipped).map((id) => [node, id]));
  const rows = await run(edgesOf(0), { against: edgesOf(1), threshold: 0.6, ...options }).toArray();
  expect(rows.filter(({ node, neighbor }) => node !== neighbor)).toEqual([]);
  expect(rows.length).toBeGreaterThan(0.94 * sets.length);
});

it.each([
  [{ weighted: true }, { op: 'add', node: 'a', dimension: 'x', weight: -1 }, /"weight" is negative/],
  [
    { weighted: true },
    { op: 'add', node: 'a', dimension: 'x', weight: 'heavy' },
    /"weight" is not a finite number/,
  ],
  [
    { weighted: true },
    { op: 'set', node: 'a', dimensions: ['x', 'y'], weights: [1] },
    /one number for each of the 2/,
  ],
  [{ weighted: true }, { op: 'set', node: 'a', dimensions: ['x'], weights: [null] }, /item 1 of "weights"/],
  [{}, { op: 'delete', node: 'a', side: 'against' }, /only one collection/],
  [{ twoSided: true }, { op: 'delete', node: 'a', side: 'left' }, /"side" must be/],
  [{}, { op: 'set', node: 'a', text: 'words' }, /"text" needs the option tokens/],
  [{ tokens: 'word:1' }, { op: 'set', node: 'a', text: 'x'.repeat(5000) }, /token of the text is longer/],
])('under %j refuses %j', async (options, change, cause) => {
  const watcher = await watch([], options);
  expect(() => watcher.apply(change)).toThrow(cause);
});

it.each([{ topK: 1 }, { threshold: 0.5 }, { threshold: 0.1, shrink: 0.5 }])(
  'a least overlap beyond the sizes of two sets together leaves them out: %j',
  async (question) => {
    const small = Array.from({ length: 200 }, (_, node) => [`n${node}`, 'x']);
    const large = ['a', 'b'].flatMap((node) => [...'vwxyz'].map((dimension) => [node, dimension]));
    const rows = await join([...small, ...large], {
      ...question,
      measure: 'jaccard',
      minOverlap: 5,
    }).toArray();
    expect(rows.map(({ node, neighbor }) => node + neighbor).sort()).toEqual(
      question.topK ? ['ab', 'ba'] : ['ab'],
    );
  },
);

it('counts a pair that shares several dimensions as one comparison from each side', async () => {
  const edges = Array.from({ length: 300 }, (_, node) =>
    [0, 1, 2].map((at) => [`n${node}`, `d${node >> 1} ${at}`]).concat([[`n${node}`, `own${node}`]]),
  );
  const run = join(edges.flat(), { topK: 2 });
  expect([await run.count(), run.stats.comparisons]).toEqual([300, 300]);
});
