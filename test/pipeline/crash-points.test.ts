import { outputOf } from '../../pipeline/topology.js';
import { expect, it } from 'vitest';
import { changes } from '../../pipeline/channels.js';
import { idText } from '../../pipeline/similarity/ids/id-list.js';
import { topology } from '../../pipeline/topology.js';
import { bruteForce, canonical, TimedGraph } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { Simulation } from '../support/simulation.js';
import { FILTERS, meeting, planOf, randomChanges, resultOf, tinyBudgets } from '../support/streams.js';

/** Jobs of every kind in the simulated cluster, with backlogs and migrations, until they have crashed 10,000 times. */

const CRASHES = 10_000;
const SHAPE = { nodes: 16, dimensions: 10, erasures: 0.02 };

/** As a job of format 1 holds it: the graph that ingest has committed, whatever lies in the queues around it. */
function committedGraph(simulation) {
  const sets = new Map();
  for (const { store } of simulation.tasksOf('ingest')) {
    const { cells, starts, lengths } = store.rows;
    for (let node = 0; node < store.nodeIds.count; node++) {
      const set = [...cells.subarray(starts[node], starts[node] + lengths[node])].map((at) =>
        idText(store.dimensionIds, at),
      );
      if (set.length > 0) sets.set(idText(store.nodeIds, node), set);
    }
  }
  return sets;
}

function runJob(seed, seen) {
  const random = seeded(seed);
  const query = {
    measure: random.pick(['cosine', 'dice', 'jaccard']),
    ...random.pick([{ threshold: '0.4' }, { topK: 2 }, { topK: 1, threshold: '0.3' }]),
  };
  const plan = planOf(query, { seed, filter: seed % 5 === 0 ? random.pick(FILTERS) : undefined });
  const partitions = 1 + random.below(4);
  const window = seed % 4 === 1 ? 40 : undefined;
  const mixed = tinyBudgets(random);
  let isBacklog = false;
  const way = () => (isBacklog ? (seen.backlogs++, 'batch') : mixed.way());
  const config = {
    plan,
    window,
    tuning: { ...mixed, way, columns: 1 + random.below(Math.min(partitions, 2)) },
  };
  const pipeline = topology(config);
  const simulation = new Simulation(pipeline, { partitions, random, crashRate: 0.2 });
  const graph = new TimedGraph(window ?? Infinity);

  for (let phase = 0, time = 0; phase < 3; phase++) {
    isBacklog = random.next() < 0.3;
    simulation.largestBatch = isBacklog ? 100 : 4;
    const migratesAt = window === undefined && random.next() < 0.4 ? random.below(30) : -1;
    for (const [index, untimed] of randomChanges(random, { ...SHAPE, count: 30 }).entries()) {
      const change = { ...untimed, time: (time += 1) - random.skewed(30) };
      graph.apply(change);
      simulation.send(changes, [change]);
      if (!isBacklog) simulation.advance(random.below(12));
      if (index !== migratesAt) continue;
      while (!simulation.migrate(pipeline, committedGraph(simulation), outputOf(config)))
        seen.brokenMigrations++;
      seen.migrations++;
    }
    simulation.drain();
    const { sets } = graph;
    const rows = canonical(resultOf(simulation.read(outputOf(config))));
    expect(rows, `seed ${seed}, phase ${phase}`).toEqual(
      canonical(bruteForce(sets, query, meeting(plan, sets))),
    );
    seen.rows += rows.length;
  }
  return simulation.crashes;
}

it('leaves no wrong row after 10,000 crashes', () => {
  const seen = { rows: 0, backlogs: 0, migrations: 0, brokenMigrations: 0 };
  for (let seed = 1, crashes = 0; crashes < CRASHES; seed++) crashes += runJob(seed, seen);
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(20);
});
