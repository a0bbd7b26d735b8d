import { describe, expect, test } from 'vitest';
import { watch, join } from '../../../../index.js';
import { range } from '../../../support/graphs.js';
import { seeded } from '../../../support/random.js';

const WEIGHTS = {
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

/** Half the nodes have hot dimensions, and the others meet only a few nodes. */
function edgesOf(random, weight) {
  return range(300).flatMap((node) => {
    const draw = () => (node % 2 === 0 ? `hot${random.skewed(12)}` : `rare${random.below(250)}`);
    const dimensions = new Set(range(node % 50 === 0 ? 60 : 1 + random.below(4)).map(draw));
    return [...dimensions].map((dimension) => [`n${node}`, dimension, weight(random)]);
  });
}

describe.each(Object.keys(WEIGHTS))('screening in single precision, with weights %s', (kind) => {
  test.each(QUESTIONS)('loses no row that doubles give: %j', async (question) => {
    const edges = edgesOf(seeded(QUESTIONS.indexOf(question)), WEIGHTS[kind]);
    const sets = new Map();
    for (const [node, ...item] of edges) sets.set(node, [...(sets.get(node) ?? []), item]);
    // A lookup adds up in doubles, and screens nothing roughly.
    const watcher = await watch(edges, { ...question, weighted: true, topK: 3 });
    const expected = [...sets].flatMap(([node, set]) =>
      watcher
        .similarTo(set, { topK: 300 })
        .filter(({ neighbor }) => neighbor !== node)
        .slice(0, 3)
        .map((row) => ({ node, ...row })),
    );
    const rows = [];
    for await (const row of join(edges, { ...question, weighted: true, topK: 3 })) rows.push(row);
    const lines = (list) => list.map((row) => JSON.stringify(row)).sort();
    expect(lines(rows)).toEqual(lines(expected));
    expect(rows.length).toBeGreaterThan(200);
  });
});
