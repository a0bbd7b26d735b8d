import { expect, it } from 'vitest';
import { generateSets } from '../../../pipeline/similarity/sets/generate.js';
import { planOn, tableOf } from './support.js';

/** The skewed graph, numbered directly, which is much quicker than by its ids. */
function skewedTable(nodes) {
  const { nodeIds } = tableOf(Array.from({ length: nodes }, (_, node) => [node, 0]));
  const members = new Int32Array(20 * nodes);
  let at = 0;
  for (const set of generateSets({ kind: 'skewed', nodes })) members.set(set.toSorted(), 20 * at++);
  return {
    nodeIds,
    dimensionIds: nodeIds,
    offsets: new Int32Array(nodes + 1).map((_, node) => 20 * node),
    members,
  };
}

it('takes the subsets form for the top 10 of a large skewed graph, but only in a one-off join', () => {
  const sets = skewedTable(400_000);
  const plan = planOn(sets, { topK: 10 }, { oneOff: true });
  expect(plan.filter.form).toBe('subsets');
  expect(plan.expectedRecall).toBeGreaterThan(0.95);
  expect(planOn(sets, { topK: 10 }, { oneOff: true, threads: 2 })).toEqual(plan);
  expect(planOn(sets, { topK: 10 }).filter?.form).not.toBe('subsets');
});
