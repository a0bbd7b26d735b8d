import { expect, test } from 'vitest';
import { whimp } from '../../bench/baselines/whimp.js';
import { tableOf, unevenEdges } from '../pipeline/planner/support.js';

const sets = tableOf(unevenEdges(300));
const setting = { sketchBits: 8192, oversampling: 150, cutoffs: [0.2, 0.3], threshold: 0.3, partitions: 1 };

test('a lower cutoff buys recall with precision and bytes', () => {
  const [low, high] = whimp(sets, setting);
  expect(low.recall).toBe(1);
  expect(high.recall).toBeLessThan(1);
  expect(high.precision).toBeGreaterThan(Math.max(low.precision, 0.9));
  expect(low.bytes).toBeGreaterThan(high.bytes);
  expect(high.bytes - high.combinedBytes).toBe(1024 * (sets.members.length - sets.nodeIds.count));
});

test('too few wedges lose pairs', () => {
  expect(whimp(sets, { ...setting, oversampling: 0.5 })[0].recall).toBeLessThan(0.6);
});
