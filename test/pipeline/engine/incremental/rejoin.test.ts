import { expect, it } from 'vitest';
import { changes, neighbors } from '../../../../pipeline/channels.js';
import { applyChange, bruteForce, canonical } from '../../../support/brute-force.js';
import { seeded } from '../../../support/random.js';
import { Simulation } from '../../../support/simulation.js';
import {
  embedded,
  named,
  planOf,
  randomChanges,
  resultOf,
  setChanges,
  topologyOf,
} from '../../../support/streams.js';

const SHAPE = { nodes: 1300, dimensions: 900, largestSet: 4 };

/** Enough nodes for the bounded kernel, under the ids that `randomChanges` uses. */
function crowd(random) {
  const setOf = () => Array.from({ length: 1 + random.below(4) }, () => `d${random.below(SHAPE.dimensions)}`);
  return named('', 1200).map((_, index) => ({ op: 'set', node: String(1300 - index), dimensions: setOf() }));
}

function expected(changes, query) {
  const sets = new Map();
  for (const change of changes) applyChange(sets, change);
  return canonical(bruteForce(sets, query));
}

it.each([
  { threshold: '0.5' },
  { threshold: '0.50000000000000000001' },
  { topK: 2, measure: 'jaccard' },
  { topK: 3, threshold: '0.4' },
])('updates go on rightly from a start made at once: %j', (query) => {
  const random = seeded(11);
  const job = embedded(planOf(query));
  // Slots that have been used and freed.
  const visitors = named('visitor', 20);
  job.send(setChanges(Object.fromEntries(visitors.map((node) => [node, ['d1', node]]))));
  job.send(visitors.map((node) => ({ op: 'delete', node })));

  const start = crowd(random);
  const later = randomChanges(random, { ...SHAPE, count: 600 });
  job.send(start);
  for (const change of later) job.send([change]);
  expect(canonical(job.rows())).toEqual(expected([...start, ...later], query));
});

it('mends the lists of a crowd of equals at once, when their spares run out together', () => {
  const query = { topK: 2 };
  const job = embedded(planOf(query));
  const equals = named('n', 1100).sort();
  const start = setChanges({ ...Object.fromEntries(equals.map((node) => [node, 'x'])), p: 'yz', q: 'y' });
  const deletions = equals.slice(0, 5).map((node) => ({ op: 'delete', node }));
  job.send(start);
  const before = job.counters.comparisons;
  for (const change of deletions) job.send([change]);
  expect(canonical(job.rows())).toEqual(expected([...start, ...deletions], query));
  // A probe for each list would compare it with every other node.
  expect(job.counters.comparisons - before).toBeLessThan(equals.length ** 2 / 2);
});

it('updates go on rightly from lists restored at once', () => {
  const random = seeded(12);
  const query = { topK: 2 };
  const options = { partitions: 1, random, crashRate: 0, largestBatch: 100 };
  const simulation = new Simulation(topologyOf(planOf(query)), options);
  const batches = [crowd(random), ...[1, 2].map(() => randomChanges(random, { ...SHAPE, count: 300 }))];
  for (const batch of batches) {
    simulation.restartAll();
    simulation.send(changes, batch);
    simulation.drain();
  }
  expect(canonical(resultOf(simulation.read(neighbors)))).toEqual(expected(batches.flat(), query));
});
