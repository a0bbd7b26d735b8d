import { expect, it } from 'vitest';
import { applyChange, bruteForce, canonical } from '../../../support/brute-force.js';
import { seeded } from '../../../support/random.js';
import { embedded, named, planOf } from '../../../support/streams.js';

it.each([{ threshold: '0.3' }, { threshold: '0.25', topK: 2 }, { threshold: '0.2', measure: 'jaccard' }])(
  'skipping hot postings loses no pair while sizes cross the bound: %j',
  (query) => {
    const random = seeded(7);
    const job = embedded(planOf(query));
    const sets = new Map();
    const nodes = named('n', 150);
    const fresh = (node, size) => ({
      op: 'set',
      node,
      dimensions: [
        ...named('hot', 2).filter(() => random.next() < 0.8),
        ...Array.from({ length: size }, () => `d${random.below(1200)}`),
      ],
    });
    let steps = 0;
    let skipping = 0;
    const send = (change) => {
      const before = job.counters.comparisons ?? 0;
      applyChange(sets, change);
      job.send([change]);
      steps++;
      if (sets.size > 140 && sets.get(change.node)?.has('hot0') && job.counters.comparisons - before < 50)
        skipping++;
    };

    for (const node of nodes) send(fresh(node, 8));
    for (let phase = 0; phase < 12; phase++) {
      // One node shrinks until the hot dimensions alone pair it, and later grows back or leaves.
      const small = random.pick(nodes);
      send(fresh(small, phase % 4));
      for (let step = 0; step < 30; step++) {
        const node = random.pick(nodes);
        const dimension = random.pick([...named('hot', 2), `d${random.below(1200)}`]);
        send(
          step % 3
            ? { op: random.pick(['add', 'remove']), node, dimension }
            : fresh(node, 7 + random.below(4)),
        );
        if (step === 15 && phase % 2 === 0) send(phase % 4 ? { op: 'delete', node: small } : fresh(small, 9));
      }
      expect(canonical(job.rows())).toEqual(canonical(bruteForce(sets, query)));
      send(fresh(small, 9));
    }
    expect(skipping / steps).toBeGreaterThan(0.1);
  },
);
