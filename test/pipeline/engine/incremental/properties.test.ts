import { expect, it } from 'vitest';
import { LARGEST_PLACED } from '../../../../pipeline/similarity/filters/placement.js';
import { applyChange, edgesOf, bruteForce, canonical, TimedGraph } from '../../../support/brute-force.js';
import { seeded } from '../../../support/random.js';
import {
  embedded,
  FILTERS,
  meeting,
  named,
  planOf,
  randomChanges,
  setChanges,
  tinyBudgets,
  WAYS,
} from '../../../support/streams.js';

/** After every batch, the folded output equals brute force. */

const SHAPE = { nodes: 22, dimensions: 14, largestSet: 7, hot: 1, erasures: 0.02 };
const CONFIGS = { rows: { listsAsRows: true }, lists: {} };

function randomPlan(random, seed) {
  const measure = random.pick(['cosine', 'dice', 'jaccard']);
  const [threshold, topK] = [random.pick(['0.2', '0.4', '0.5', '1']), random.pick([1, 2, 4])];
  const query = random.pick([{ threshold }, { topK }, { topK }, { threshold, topK }]);
  return planOf({ measure, ...query }, { seed, filter: seed % 4 === 3 ? random.pick(FILTERS) : undefined });
}

function openJob(random, plan, way, config = {}) {
  const partitions = random.pick([1, 1, 2, 5]);
  const tuning = { ...tinyBudgets(random, way), columns: 1 + random.below(Math.min(partitions, 2)) };
  return embedded(plan, partitions, { ...random.pick(Object.values(CONFIGS)), tuning, ...config });
}

const randomBatch = (random) => randomChanges(random, { ...SHAPE, count: random.pick([1, 1, 1, 2, 5, 20]) });
const expectedRows = (plan, sets) => bruteForce(sets, plan.query, meeting(plan, sets));

it.each(Object.keys(WAYS))('by %s, for every op, measure and kind of result', (way) => {
  let rows = 0;
  for (let seed = 0; seed < (way === 'batch' ? 16 : 60); seed++) {
    const random = seeded(seed);
    const plan = randomPlan(random, seed);
    const job = openJob(random, plan, way);
    const sets = new Map();
    for (let step = 0; step < (way === 'batch' ? 20 : 50); step++) {
      const batch = randomBatch(random);
      for (const change of batch) applyChange(sets, change);
      job.send(batch);
      const expected = canonical(expectedRows(plan, sets));
      expect(canonical(job.rows()), `seed ${seed}, step ${step}`).toEqual(expected);
      rows += expected.length;
    }
  }
  expect(rows).toBeGreaterThan(2000);
});

it('under a window, with times that come in any order', () => {
  let expired = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const plan = randomPlan(random, seed);
    const graph = new TimedGraph(random.pick([5, 30, 60]));
    const job = openJob(random, plan, 'mixed', { window: graph.window });
    for (let step = 0, now = 0; step < 50; step++) {
      // Now and then the clock leaps, and nearly everything expires at once.
      now += random.next() < 0.04 ? 55 : random.below(4);
      const batch = randomBatch(random).map((change) => {
        const needsTime = change.op === 'add' || change.op === 'set';
        return needsTime || random.next() < 0.5 ? { ...change, time: now - random.skewed(80) } : change;
      });
      for (const change of batch) graph.apply(change);
      job.send(batch);
      expect(canonical(job.rows()), `seed ${seed}, step ${step}`).toEqual(
        canonical(expectedRows(plan, graph.sets)),
      );
    }
    expired += graph.times.size - edgesOf(graph.sets).length;
  }
  expect(expired).toBeGreaterThan(200);
});

it('under a tolerance, with the same rows and scores that are near enough', () => {
  const keyOf = ({ node, neighbor }) => JSON.stringify([node, neighbor]);
  let stale = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const plan = randomPlan(random, seed);
    const scoreTolerance = random.pick([0.05, 0.15, 0.4]);
    const job = openJob(random, plan, 'mixed', { scoreTolerance });
    const sets = new Map();
    for (let step = 0; step < 50; step++) {
      const batch = randomBatch(random);
      for (const change of batch) applyChange(sets, change);
      job.send(batch);
      const published = new Map(job.rows().map((row) => [keyOf(row), row.score]));
      const expected = expectedRows(plan, sets);
      expect([...published.keys()].sort(), `seed ${seed}, step ${step}`).toEqual(expected.map(keyOf).sort());
      const drifts = expected.map((row) => Math.abs(row.score / published.get(keyOf(row)) - 1));
      expect(Math.max(0, ...drifts), `seed ${seed}, step ${step}`).toBeLessThanOrEqual(
        scoreTolerance + 1e-12,
      );
      stale += drifts.filter((drift) => drift > 1e-9).length;
    }
  }
  expect(stale).toBeGreaterThan(500);
});

it('under LSF, while a set passes the size from which it goes to every partition', () => {
  const random = seeded(5);
  const plan = planOf({ threshold: '0.5' }, { filter: FILTERS[0] });
  const job = embedded(plan, 4);
  const sets = new Map();
  const pool = named('d', LARGEST_PLACED + 6);
  const send = (batch) => {
    for (const change of batch) applyChange(sets, change);
    job.send(batch);
    expect(canonical(job.rows())).toEqual(canonical(expectedRows(plan, sets)));
  };
  send(setChanges(Object.fromEntries(named('n', 5).map((node) => [node, pool.slice(0, LARGEST_PLACED)]))));
  for (let step = 0; step < 150; step++) {
    const edit = () => ({
      op: random.pick(['add', 'remove']),
      node: `n${random.below(5)}`,
      dimension: random.pick(pool.slice(-12)),
    });
    const dimensions = pool.slice(random.pick([0, 6, 7, 300, pool.length]));
    send(
      step % 9 === 0 ? [{ op: 'set', node: `n${random.below(5)}`, dimensions }] : [edit(), edit(), edit()],
    );
  }
  expect(job.rows()).not.toEqual([]);
});
