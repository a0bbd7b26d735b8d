import { describe, expect, it } from 'vitest';
import { changes, neighbors, pairs, removed } from '../../pipeline/channels.js';
import { applyChange, bruteForce, canonical } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { Simulation } from '../support/simulation.js';
import {
  batchRows,
  FILTERS,
  meeting,
  planOf,
  randomChanges,
  resultOf,
  tinyBudgets,
  topologyOf,
} from '../support/streams.js';

const QUERIES = ['cosine', 'jaccard'].flatMap((measure) => [
  { measure, threshold: '0.5' },
  { measure, threshold: '0.2' },
  { measure, topK: 1 },
  { measure, topK: 4 },
  { measure, topK: 2, threshold: '0.4' },
]);

const rowsOf = (simulation) =>
  canonical(resultOf([...simulation.read(pairs), ...simulation.read(neighbors)]));

/** Sends changes while the tasks run and crash, checks at each drain, and at last deletes everything. */
async function churn(plan, seed, { shape, phases = 4, ...options }) {
  const random = seeded(seed);
  const tuning =
    seed % 2 === 0 ? {} : { ...tinyBudgets(random), columns: 1 + random.below(options.partitions) };
  const simulation = new Simulation(topologyOf(plan, { tuning }), { random, ...options });
  const sets = new Map();
  let rowCount = 0;
  for (let phase = 0; phase < phases; phase++) {
    for (const change of randomChanges(random, shape)) {
      applyChange(sets, change);
      simulation.send(changes, [change]);
      if (random.next() < 0.3) simulation.advance(random.below(20));
    }
    simulation.drain();
    const expected = canonical(bruteForce(sets, plan.query, meeting(plan, sets)));
    expect(rowsOf(simulation), `seed ${seed}, phase ${phase}`).toEqual(expected);
    rowCount += expected.length;
  }
  if (plan.filter) expect(rowsOf(simulation), `seed ${seed}`).toEqual(canonical(await batchRows(plan, sets)));

  for (const node of sets.keys()) simulation.send(changes, [{ op: 'delete', node }]);
  // A restore would clear a leak away.
  simulation.crashRate = 0;
  simulation.drain();
  expect(rowsOf(simulation)).toEqual([]);
  expect(simulation.state).toEqual({ saved: 0, held: 0 });
  expect(simulation.tasksOf('join').map(({ live }) => live.footprint)).toEqual(
    Array(options.partitions).fill(0),
  );
  expect(rowCount).toBeGreaterThan(0);
  expect(simulation.crashes).toBeGreaterThan(0);
}

const SMALL = { count: 60, nodes: 24, dimensions: 12, erasures: 0.02 };

describe.each(QUERIES)('under random batching, interleaving and crashes: %j', (query) => {
  const seed = 100 * QUERIES.indexOf(query);

  it.each([1, 2, 3, 7])('exact equals brute force on %i partitions', async (partitions) => {
    for (const run of [0, 11])
      await churn(planOf(query), seed + run + partitions, { partitions, shape: SMALL });
  });

  it.each(FILTERS)('lsf equals the batch join with the filter %j', async (filter) => {
    const index = FILTERS.indexOf(filter);
    const partitions = 1 + ((index + seed / 100) % 4);
    await churn(planOf(query, { filter, seed }), seed + index, {
      partitions,
      shape: SMALL,
      crashRate: 0.03,
    });
  });

  it('stays right where lists are cut short and a few dimensions are hot', async () => {
    const shape = { count: 450, nodes: 200, dimensions: 3000, largestSet: 30, hot: 3 };
    await churn(planOf(query), seed, { partitions: 1, shape, phases: 2, crashRate: 0.01 });
  });
});

describe('matching rounds', () => {
  const filter = { form: 'systematic', equations: 3, bits: 9, rows: 3, iterations: 7 };

  it.each([1, 2, 3, 4, 5, 6])('find the pairs of the nodes still active, seed %i', async (seed) => {
    const random = seeded(seed);
    const partitions = 1 + (seed % 4);
    const plan = planOf({ threshold: '0.6' }, { filter, seed, rounds: [1, 2, 4] });
    const simulation = new Simulation(topologyOf(plan), { partitions, random, crashRate: 0.05 });
    const sets = new Map();
    const load = randomChanges(random, { count: 300, nodes: 80, dimensions: 30 });
    for (const change of load) applyChange(sets, change);
    simulation.send(changes, load);
    simulation.drain();
    expect(rowsOf(simulation)).toEqual([]);

    const active = new Map(sets);
    const expected = [];
    for (const round of [1, 2, 3]) {
      const found = bruteForce(active, plan.query, meeting(plan, active, round));
      expected.push(...found);
      for (const { node, neighbor } of found) for (const id of [node, neighbor]) active.delete(id);
      // Calls are bounded, and safe to repeat.
      for (let call = 0; call < 10; call++) {
        for (let partition = 0; partition < partitions; partition++) {
          simulation.send(removed, [{ op: 'round', partition, round, limit: 9 }]);
        }
        simulation.advance(random.below(30));
      }
      simulation.drain();
      expect(rowsOf(simulation), `round ${round}`).toEqual(canonical(expected));
      if (seed % 2 === 0) simulation.restartAll();
    }
    expect(expected.length).toBeGreaterThan(0);
    expect(rowsOf(simulation)).toEqual(canonical(await batchRows(plan, sets)));
  });
});
