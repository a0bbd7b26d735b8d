import { expect, it } from 'vitest';
import { changes } from '../../pipeline/channels.js';
import { outputOf } from '../../pipeline/topology.js';
import { canonical } from '../support/brute-force.js';
import { seeded } from '../support/random.js';
import { Simulation } from '../support/simulation.js';
import { planOf, randomChanges, resultOf, topologyOf } from '../support/streams.js';

/** Ids that look like the start of a row's key. */
const withColon = (change) => ({ ...change, node: `${change.node.length}:${change.node}` });

it.each([{ threshold: '0.3' }, { topK: 3 }])('a restart changes no published score under %j', (query) => {
  let restored = 0;
  for (const partitions of [1, 2, 3]) {
    const config = { plan: planOf(query), listsAsRows: true, scoreTolerance: 0.2 };
    const [steady, restarted] = [0, 1].map(
      () => new Simulation(topologyOf(config.plan, config), { partitions, random: seeded(0), crashRate: 0 }),
    );
    const shape = { count: 200, nodes: 12, dimensions: 14, largestSet: 9 };
    for (const [step, change] of randomChanges(seeded(partitions), shape).entries()) {
      const [expected, rows] = [steady, restarted].map((cluster) => {
        cluster.send(changes, [withColon(change)]);
        cluster.drain();
        return canonical(resultOf(cluster.read(outputOf(config))));
      });
      expect(rows, `step ${step}`).toEqual(expected);
      if (step % 7 > 0) continue;
      restarted.restartAll();
      for (const { task } of restarted.workers) restored += task.stores.get('emit.published')?.size ?? 0;
    }
  }
  expect(restored).toBeGreaterThan(100);
});
