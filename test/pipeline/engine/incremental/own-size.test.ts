/** A change to a node's size moves every score of its list, and seldom calls for a new one. */
import { expect, it } from 'vitest';
import { queryOf } from '../../../../pipeline/similarity/query.js';
import { applyChange } from '../../../support/brute-force.js';
import { seeded } from '../../../support/random.js';
import { batchRows, embedded, named, setChanges, tinyBudgets } from '../../../support/streams.js';

const planOf = (options) => ({
  query: queryOf({ measure: 'cosine', ...options }),
  seed: 0,
  expectedRecall: 1,
});
const sorted = (rows) => rows.map(({ node, neighbor, score }) => `${node} ${neighbor} ${score}`).sort();

it.each([
  [{ asymmetry: 0.3 }, () => 1],
  [{ asymmetry: 0.3, shrink: 2 }, (at) => 1 + at],
  [{ shrink: 10 }, (at) => 1 + at],
])('under %j a large set grows without a probe', (options, sizeOf) => {
  const job = embedded(planOf({ topK: 3, ...options }), 1, { tuning: { way: () => 'deltas' } });
  const small = named('n', 30).map((node, at) => [node, [`d${at}`, ...named(`${node}-`, sizeOf(at) - 1)]]);
  job.send(setChanges({ large: named('d', 30), ...Object.fromEntries(small) }));
  const { comparisons } = job.counters;
  for (const dimension of named('new', 150)) job.send([{ op: 'add', node: 'large', dimension }]);
  expect(job.counters.comparisons).toBe(comparisons);
  const rows = job.rows().filter(({ node }) => node === 'large');
  expect(rows.map(({ neighbor }) => neighbor).sort()).toEqual(['n0', 'n1', sizeOf(1) === 1 ? 'n10' : 'n2']);
});

it.each([2, 3, 5, 6, 7, 10])(
  'breaks ties of unlike neighbours as the batch join does, seed %i',
  async (seed) => {
    // Under this asymmetry an overlap of 3 with a set of 81 equals one of 1 with a set of 1, and so on.
    const plan = planOf({ topK: 4, asymmetry: 0.75 });
    const random = seeded(seed);
    const partitions = seed % 2 === 0 ? 4 : 1;
    const sets = new Map();
    const tuning = { ...tinyBudgets(random), columns: Math.sqrt(partitions) };
    const job = embedded(plan, partitions, { tuning });
    const send = (changes) => {
      for (const change of changes) applyChange(sets, change);
      job.send(changes);
    };
    const others = named('n', 24).map((node, at) => {
      const root = 1 + random.below(6);
      const overlap = 2 * root;
      return [node, [...named(`d${at}-`, overlap), ...named(`${node}-`, seed * root ** 4 - overlap)]];
    });
    const shared = others.flatMap(([, set]) => set.filter((dimension) => dimension.startsWith('d')));
    send(setChanges({ large: shared, ...Object.fromEntries(others) }));
    for (let step = 0; step < 20; step++) {
      send([
        { op: random.pick(['add', 'add', 'remove']), node: 'large', dimension: `own${random.below(30)}` },
      ]);
      expect(sorted(job.rows())).toEqual(sorted(await batchRows(plan, sets)));
    }
  },
);
