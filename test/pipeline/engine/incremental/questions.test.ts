import { expect, it } from 'vitest';
import { changes } from '../../../../pipeline/channels.js';
import { changeRulesOf } from '../../../../pipeline/config.js';
import { whyNotLsf } from '../../../../pipeline/planner/planner.js';
import { Filter, iterationsOf } from '../../../../pipeline/similarity/filters/filter.js';
import { queryOf } from '../../../../pipeline/similarity/query.js';
import { outputOf } from '../../../../pipeline/topology.js';
import { parseChange } from '../../../../schemas/changes.js';
import {
  applyToSides,
  dressed,
  expectAnswer,
  optionsOf,
  randomQuestion,
} from '../../../support/questions.js';
import { seeded } from '../../../support/random.js';
import { Simulation } from '../../../support/simulation.js';
import {
  embedded,
  FILTERS,
  randomChanges,
  resultOf,
  tinyBudgets,
  topologyOf,
} from '../../../support/streams.js';

/** Every option of a question, on several partitions, by every way of working. */

const SHAPE = { nodes: 18, dimensions: 14, largestSet: 7, hot: 1, erasures: 0.02 };

function scenario(seed, way) {
  const random = seeded(seed);
  const question = randomQuestion(random);
  const query = queryOf(optionsOf(question));
  const filter = seed % 2 === 1 && !whyNotLsf(query) ? random.pick(FILTERS) : undefined;
  const plan = { query, seed, expectedRecall: 1, filter };
  const partitions = random.pick([1, 2, 5]);
  const tuning = { ...tinyBudgets(random, way), columns: 1 + random.below(Math.min(partitions, 2)) };
  const config = { plan, tuning, listsAsRows: random.next() < 0.5 };
  const sides = [new Map(), new Map()];
  const lsf = filter && new Filter(filter, seed);
  const buckets = new Map();
  const bucketsOf = (set) => {
    const ids = [...set.keys()];
    if (!buckets.has(ids.join())) buckets.set(ids.join(), lsf.bucketsOf(ids, iterationsOf(plan, 0)));
    return buckets.get(ids.join());
  };
  const meet = (x, y) => !lsf || bucketsOf(x).some((bucket) => bucketsOf(y).includes(bucket));
  return {
    ...{ random, plan, partitions, config },
    nextBatch() {
      const batch = dressed(
        randomChanges(random, { ...SHAPE, count: random.pick([1, 1, 2, 5, 20]) }),
        random,
        question,
      );
      for (const change of batch) applyToSides(sides, change);
      return batch.map((change) => parseChange(change, changeRulesOf(config)));
    },
    check: (rows) => expectAnswer(rows, sides, question, `seed ${seed}: ${JSON.stringify(plan)}`, meet),
  };
}

it.each([
  ['mixed', 200],
  ['batch', 30],
])('is right after every batch, by %s', (way, seeds) => {
  let rows = 0;
  for (let seed = 0; seed < seeds; seed++) {
    const { plan, partitions, config, nextBatch, check } = scenario(seed, way);
    const job = embedded(plan, partitions, config);
    for (let step = 0; step < (way === 'batch' ? 10 : 25); step++) {
      job.send(nextBatch());
      rows += check(job.rows());
    }
  }
  expect(rows).toBeGreaterThan(30 * seeds);
});

it('is right after crashes', () => {
  let crashes = 0;
  for (let seed = 0; seed < 50; seed++) {
    const { random, plan, partitions, config, nextBatch, check } = scenario(seed, 'mixed');
    const cluster = new Simulation(topologyOf(plan, config), { partitions, random, crashRate: 0.03 });
    for (let step = 0; step < 25; step++) {
      cluster.send(changes, nextBatch());
      cluster.advance(random.below(12));
    }
    cluster.drain();
    check(resultOf(cluster.read(outputOf(config))));
    crashes += cluster.crashes;
  }
  expect(crashes).toBeGreaterThan(100);
});
