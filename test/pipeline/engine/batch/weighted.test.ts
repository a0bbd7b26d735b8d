import { describe, expect, test } from 'vitest';
import { watch, join } from '../../../../index.js';
import { range } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

const WEIGHTS = {
  'that are small whole numbers': (random) => 1 + random.below(3),
  'that differ only past single precision': (random) => 1 + 1e-9 * random.below(50),
  'that differ only past a column’s precision': (random) => 1 + 1e-4 * random.below(50),
  'from one limit to the other': (random) => 10 ** (118 * random.next() - 59),
  'of which a few dwarf the rest': (random) => (random.next() < 0.05 ? 1e25 : 1 + random.next()),
};
const QUESTIONS = [
  {},
  { shrink: 2, asymmetry: 0.3 },
  { minOverlap: 2 },
  ...['jaccard', 'dice', 'overlap', 'containment'].map((measure) => ({ measure })),
];

const SHAPES = {
  // Summed roughly. The nodes without hot dimensions meet only a few others.
  'hot dimensions': (random, node) =>
    node % 2 === 0 ? `hot${random.skewed(12)}` : `rare${random.below(250)}`,
  // Summed exactly.
  'no hot dimension': (random) => `rare${random.below(60)}`,
};

function edgesOf(random, draw, weight) {
  return range(300).flatMap((node) => {
    const dimensions = new Set(
      range(node % 50 === 0 ? 60 : 1 + random.below(4)).map(() => draw(random, node)),
    );
    return [...dimensions].map((dimension) => [`n${node}`, dimension, weight(random)]);
  });
}

/** A lookup adds up in doubles, and screens nothing roughly. */
async function expectRowsOfLookups(edges, options) {
  const sets = new Map();
  for (const [node] of edges) sets.set(node, []);
  for (const [node, ...item] of edges) sets.get(node).push(item);
  const watcher = await watch(edges, options);
  const expected = [...sets].flatMap(([node, set]) =>
    watcher
      .similarTo(set, { topK: sets.size })
      .filter(({ neighbor }) => neighbor !== node)
      .slice(0, options.topK)
      .map((row) => ({ node, ...row })),
  );
  const rows = await join(edges, options).toArray();
  const lines = (list) => list.map((row) => JSON.stringify(row)).sort();
  expect(lines(rows)).toEqual(lines(expected));
  return rows;
}

describe.each(Object.keys(SHAPES))('with %s, screening in single precision', (shape) => {
  describe.each(Object.keys(WEIGHTS))('weights %s', (kind) => {
    test.each(QUESTIONS)('loses no row that doubles give: %j', async (question) => {
      const seed = QUESTIONS.indexOf(question);
      const edges = edgesOf(seeded(seed), SHAPES[shape], WEIGHTS[kind]);
      const rows = await expectRowsOfLookups(edges, {
        ...question,
        weighted: true,
        topK: [3, 1, 12][seed % 3],
      });
      expect(rows.length).toBeGreaterThan(200);
    });
  });
});

test.each([{}, { minOverlap: 2040 }, { measure: 'jaccard' }])(
  'overlaps of thousands are exact: %j',
  async (question) => {
    const random = seeded(1);
    const sizes = [2047, 2048, 2049, 4096, 4100, ...Array(60).fill(1)];
    const edges = sizes.flatMap((size, node) =>
      range(size).map((at) => [`n${node}`, `d${at + (size > 1 ? 0 : node)}`, 1 + random.below(3)]),
    );
    const rows = await expectRowsOfLookups(edges, { ...question, weighted: true, topK: 4 });
    expect(rows.map(({ overlap }) => overlap)).toEqual(expect.arrayContaining([2047, 2048, 2049, 4096]));
  },
);

test.each([{ topK: 3 }, { threshold: 0.5 }, { measure: 'jaccard', topK: 3 }])(
  '2,048 terms that round to nothing leave one row: %j',
  async (question) => {
    const tiny = range(2048).map((at) => [`d${at}`, 1e-20]);
    const edges = ['a', 'b'].flatMap((node) => [...tiny, ['z', 1]].map((item) => [node, ...item]));
    const others = range(20).map((node) => [`n${node}`, `own${node}`, 1]);
    const rows = await join([...edges, ...others], { ...question, weighted: true }).toArray();
    const row = { node: 'a', neighbor: 'b', score: 1, overlap: 2049 };
    expect(rows).toEqual(question.topK ? [row, { ...row, node: 'b', neighbor: 'a' }] : [row]);
  },
);

test.each([{}, { measure: 'dice' }])(
  'past 65,536 nodes, rough postings name the right ones: %j',
  async (question) => {
    const random = seeded(2);
    const sets = range(66_000).map((node) => [
      ...(node % 5 === 0
        ? [
            [`hot${node % 2}`, 1 + random.next()],
            ['hottest', 1 + random.next()],
          ]
        : []),
      [`rare${random.below(3000)}`, 1 + random.next()],
    ]);
    const idOf = (node) => String(node).padStart(5, '0');
    const edges = sets.flatMap((set, node) => set.map((item) => [idOf(node), ...item]));
    const asked = range(30).map((at) => 65_999 - 7 * at);
    const options = { ...question, weighted: true, topK: 3 };
    const watcher = await watch([], { ...options, twoSided: true });
    watcher.apply(
      edges.map(([node, dimension, weight]) => ({ op: 'add', side: 'against', node, dimension, weight })),
    );
    const expected = asked.flatMap((node) =>
      watcher
        .similarTo(sets[node], { topK: 4 })
        .filter(({ neighbor }) => neighbor !== idOf(node))
        .slice(0, 3)
        .map((row) => ({ node: idOf(node), ...row })),
    );
    const rows = await join(edges, { ...options, only: asked.map(idOf) }).toArray();
    expect(rows.sort((a, b) => b.node - a.node)).toEqual(expected);
    expect(rows).toHaveLength(90);
  },
);
