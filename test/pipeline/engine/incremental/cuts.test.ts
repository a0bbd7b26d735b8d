/** A few large sets of nearly equal size, which drift past each other in the lists of many small ones. */
import { expect, it } from 'vitest';
import { find } from '../../../../pipeline/engine/incremental/routines/lists.js';
import { keyOf } from '../../../../pipeline/engine/incremental/routines/ranking.js';
import { queryOf } from '../../../../pipeline/similarity/query.js';
import { UnboundedJoin } from '../../../../pipeline/unbounded-join.js';
import { applyToSides, expectAnswer } from '../../../support/questions.js';
import { seeded } from '../../../support/random.js';
import { named, resultOf, tinyBudgets } from '../../../support/streams.js';

const [LARGE, SMALL] = [named('large', 6), named('small', 24)];
const SEEDS = 8;

function driftOf(random) {
  const shared = () => `d${random.below(30)}`;
  const edit = (node, dimension) => ({ op: random.pick(['add', 'remove']), node, dimension });
  const setOf = (node, size) => ({ op: 'set', node, dimensions: Array.from({ length: size }, shared) });
  return {
    start: [...LARGE.map((node) => setOf(node, 40)), ...SMALL.map((node) => setOf(node, 4))],
    next() {
      const draw = random.next();
      // The ids that this leaves unused get the store renumbered.
      if (draw < 0.03) return { op: 'set', node: 'passing', dimensions: named(`${draw}-`, 100) };
      if (draw < 0.7) return edit(random.pick(LARGE), `own${random.below(8)}`);
      if (draw < 0.8) return edit(random.pick(LARGE), shared());
      if (draw < 0.9) return edit(random.pick(SMALL), shared());
      if (draw < 0.97) return setOf(random.pick(SMALL), random.pick([0, 0, 2, 4, 5]));
      return setOf(random.pick(LARGE), random.pick([0, 30, 50]));
    },
  };
}

/** Those that a list lacks although they rank before its bound. Its rows would show that only much later. */
function strays({ store, keeper: { lists, ranking } }, graph) {
  const numberOf = (id) => store.nodeIds.findText(id);
  return [...graph].flatMap(([node, set]) =>
    LARGE.filter((other) => {
      if (other === node || !graph.has(other)) return false;
      const overlap = [...set.keys()].filter((dimension) => graph.get(other).has(dimension)).length;
      const key = keyOf(ranking, overlap, set.size, graph.get(other).size);
      return key > lists.boundKeys[numberOf(node)] && find(lists, numberOf(node), numberOf(other)) < 0;
    }),
  );
}

it.each([
  {},
  { minOverlap: 2 },
  { shrink: 20 },
  { asymmetry: 0.7 },
  { asymmetry: 0.9, shrink: 5 },
  { measure: 'jaccard', minOverlap: 3 },
  { measure: 'dice', shrink: 50 },
])('follows the drift under %j', (options) => {
  let stepsWithCuts = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const question = { measure: 'cosine', topK: random.pick([1, 3, 8]), ...options };
    const tuning = {
      ...tinyBudgets(random),
      overlapBytes: 1e6,
      storesAll: true,
      holdersForCuts: 2,
      spareIds: 0,
    };
    const live = new UnboundedJoin({ plan: { query: queryOf(question), seed, expectedRecall: 1 }, tuning });
    const [drift, sides, log] = [driftOf(random), [new Map(), new Map()], []];
    for (let step = 0; step < 100; step++) {
      const batch = step === 0 ? drift.start : Array.from({ length: random.pick([1, 1, 4]) }, drift.next);
      for (const change of batch) applyToSides(sides, change);
      for (const slice of live.apply(batch)) log.push(...slice);
      if (live.queries.keeper.lists.cuts.some((cut) => cut > 0 && cut < Infinity)) stepsWithCuts++;
      expect(strays(live.queries, sides[0])).toEqual([]);
      if (step % 5 !== 4) continue;
      const rows = resultOf(log);
      expectAnswer(rows, sides, question, `seed ${seed}, step ${step}`);
      const node = random.pick(SMALL);
      const ranked = rows
        .filter((row) => row.node === node)
        .sort((a, b) => b.score - a.score || (a.neighbor < b.neighbor ? -1 : 1));
      expect(live.queries.neighborsOf(node).map((entry) => ({ node, ...entry }))).toEqual(ranked);
    }
  }
  expect(stepsWithCuts).toBeGreaterThan(30 * SEEDS);
});
