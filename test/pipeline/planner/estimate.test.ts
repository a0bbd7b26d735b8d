import { describe, expect, it } from 'vitest';
import { join } from '../../../api/join.js';
import { shuffle, totalOf } from '../../../bench/support/in-process.js';
import { StepTask } from '../../../pipeline/dataflow/step-task.js';
import { withIndexedGraph } from '../../../pipeline/engine/batch/indexed-graph.js';
import { estimate } from '../../../pipeline/planner/reports/estimate.js';
import { imbalance } from '../../../pipeline/planner/reports/load.js';
import { generateEdges } from '../../../pipeline/similarity/sets/generate.js';
import { editsOfTable } from '../../../pipeline/similarity/sets/write-edits.js';
import { bruteForce, setsOf } from '../../support/brute-force.js';
import { topologyOf } from '../../support/streams.js';
import { generatedTable, optionsOf, planOn, tableOf, unevenEdges } from './support.js';

const PARTITIONS = 10;
const edges = [...generateEdges({ kind: 'skewed', nodes: 5000 })].map((edge) => edge.map(String));
const sets = tableOf(edges);
const estimateOf = (table, options) =>
  withIndexedGraph(table, 1, (indexed) =>
    estimate(optionsOf({ partitions: PARTITIONS, ...options }), indexed),
  );
const expectNear = (estimated, real, tolerance) =>
  expect(Math.abs(estimated / real - 1)).toBeLessThan(tolerance);

describe('the estimate', () => {
  it.each([{ strategy: 'lsf' }, { form: 'dense', rows: 2 }, { rows: 3, alpha: 0.125, repetitions: 2 ** 11 }])(
    'gives the filter, rows, survivors and comparisons of the run with %o',
    async (options) => {
      const { lsf, rows, strategy } = estimateOf(sets, { threshold: 0.2, ...options });
      const run = join(edges, { threshold: 0.2, ...options });
      await run.count();
      expect([strategy, lsf.filter, lsf.recall]).toEqual(['lsf', run.stats.filter, run.stats.expectedRecall]);
      expectNear(rows, await join(edges, { threshold: 0.2 }).count(), 0.05);
      expectNear(lsf.survivors, run.stats.survivors, 0.05);
      expectNear(lsf.comparisons, run.stats.comparisons, 0.25);
    },
  );

  it.each(['cosine', 'dice', 'jaccard'])('counts the %s rows of a graph that it samples whole', (measure) => {
    const [few, query] = [unevenEdges(300), { measure, threshold: 0.3 }];
    expect(estimateOf(tableOf(few), query).rows).toBe(bruteForce(setsOf(few), query).length);
  });

  it('gives the profile Φ that the paper defines', () => {
    const few = edges.slice(0, 20 * 300);
    const all = [...setsOf(few).values()];
    const union = (a, b) => new Set([...a, ...b]).size;
    // With one row, two sets have one row between them with chance J, and otherwise two.
    const together = (a, b) => (40 / union(a, b) - 1) * (2 ** -6 - 2 ** -12) + 2 ** -12;
    const profile = all.flatMap((a) => all.map((b) => together(a, b))).reduce((sum, term) => sum + term);
    expectNear(
      estimateOf(tableOf(few), { threshold: 0.2, rows: 1, alpha: 2 ** -6 }).lsf.profile,
      profile,
      0.15,
    );
  });

  it('solves equation (1)', () => {
    const { alpha, filter } = estimateOf(sets, { threshold: 0.3 }).equationOne;
    expect(filter).toMatchObject({ form: 'dense', equations: 1, bits: 13, rows: 7 });
    expect(alpha ** ((2 - 0.3) * 20) * 2 ** 13).toBeCloseTo(2);
  });

  it.each([{ strategy: 'exact' }, { strategy: 'lsf' }, { split: 4 }])(
    'gives the shuffle of the real stages with %o',
    (options) => {
      const estimates = estimateOf(sets, { threshold: 0.3, ...options });
      const { spread } = estimates[estimates.strategy];
      const loads = shuffle(sets, planOn(sets, { threshold: 0.3, ...options }), PARTITIONS);
      expectNear(spread.replication, totalOf(loads, 'nodes') / 5000, 0.01);
      expectNear(spread.shuffledBytes, totalOf(loads, 'bytes'), 0.03);
      expectNear(spread.loadImbalance, imbalance(loads.map(({ survivors }) => survivors)), 0.02);
    },
  );

  it('projects from a sample to the graph that it came from', () => {
    const options = { threshold: 0.2, rows: 2, iterations: 20 };
    const whole = estimateOf(sets, options);
    const projected = estimateOf(tableOf(edges.slice(0, 20 * 1250)), { ...options, nodes: 5000 });
    expect([whole.projected, projected.projected, projected.edges]).toEqual([false, true, 100_000]);
    expectNear(projected.rows, whole.rows, 0.1);
    expectNear(projected.lsf.comparisons, whole.lsf.comparisons, 0.3);
    expectNear(projected.exact.spread.shuffledBytes, whole.exact.spread.shuffledBytes, 0.02);
  });

  it('says that a trillion edges do not fit in one process', () => {
    const { exact, lsf } = estimateOf(sets, { threshold: 0.3, nodes: 50e9 });
    expect([exact.refusal, lsf.refusal]).toEqual([expect.stringContaining('Kafka'), expect.any(String)]);
  });

  it('sends a filter that is both too slow and too large to Kafka', () => {
    const { lsf } = estimateOf(tableOf(edges.slice(0, 2000)), { topK: 3, nodes: 1e11 });
    expect(lsf.refusal).toContain('run it on Kafka');
  });

  it('keeps to exact in a projection where that is cheap, though lsf is cheaper', () => {
    const { exact, lsf, strategy } = estimateOf(tableOf(edges.slice(0, 20 * 500)), {
      threshold: 0.9,
      nodes: 20_000,
    });
    expect(lsf.cpuSeconds).toBeLessThan(0.8 * exact.cpuSeconds);
    expect(strategy).toBe('exact');
  });

  it('shows a filter that never reaches the recall at iterations that can be run', () => {
    const { lsf } = estimateOf(tableOf(unevenEdges(100)), { rows: 'all', repetitions: 2 });
    expect([lsf.filter.iterations, lsf.refusal]).toEqual([2 ** 20, expect.stringContaining('not reach')]);
    expect(lsf.recall).toBeLessThan(0.95);
  });
});

describe('the skewed graph on 10 partitions', () => {
  it.each(['exact', 'lsf'])('loads the busiest with at most 1.2 times the mean under %s', (strategy) => {
    const larger = generatedTable('skewed', 20_000);
    const loads = shuffle(larger, planOn(larger, { threshold: 0.3, strategy }), PARTITIONS);
    for (const column of ['nodes', 'survivors', 'bytes']) {
      expect(imbalance(loads.map((load) => load[column])), column).toBeLessThanOrEqual(1.2);
    }
  });

  it('spreads the work of the exact join stage as evenly', () => {
    const { steps } = topologyOf(planOn(sets, { threshold: 0.3 }));
    const work = Array(PARTITIONS).fill(0);
    const taskOf = (name, partition) =>
      new StepTask(
        steps.find(({ stages }) => stages[0].name === name),
        {
          partition,
          partitions: PARTITIONS,
          count: (counter, amount) => (work[partition] += counter === 'comparisons' ? amount : 0),
        },
      );
    const changes = Array.from(editsOfTable(sets), ({ block }) => block);
    const joins = work.map((_, partition) => taskOf('join', partition));
    for (const { partition, records } of [...taskOf('filter', 0).process(changes)].flat()) {
      Array.from(joins[partition].process(records));
    }
    expect(Math.min(...work)).toBeGreaterThan(0);
    expect(imbalance(work)).toBeLessThanOrEqual(1.2);
  });

  it('spreads two buckets over all partitions once they are split', () => {
    const twoBuckets = { form: 'systematic', alpha: 0.5, repetitions: 2, rows: 1, iterations: 1 };
    const busiest = (split) =>
      Math.max(
        ...shuffle(sets, planOn(sets, { ...twoBuckets, split }), PARTITIONS).map(
          ({ comparisons }) => comparisons,
        ),
      );
    expect(busiest(5)).toBeLessThan(0.4 * busiest(undefined));
  });
});
