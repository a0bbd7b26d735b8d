/** Derives the planner's table of costs: times runs on one thread, and fits a price to each kind of step. */
import { withIndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import { searchOptions } from '../../pipeline/options.js';
import { lsfSteps, NANOSECONDS, secondsOf, type Steps } from '../../pipeline/planner/model/costs.js';
import { cheapest } from '../../pipeline/planner/search/cheapest.js';
import { FilterSearch } from '../../pipeline/planner/search/filter-search.js';
import { type ByHand, shapesAllowed } from '../../pipeline/planner/search/shapes.js';
import type { FilterSetting } from '../../pipeline/similarity/plan.js';
import { queryOf } from '../../pipeline/similarity/query.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { type Case, progress } from '../support/context.js';
import { generated, type GraphSource, publicGraph } from '../support/graphs.js';
import { edgesIn, timePlan } from '../support/in-process.js';
import { duration, paragraphs, table } from '../support/report.js';

const withRows = (...counts: number[]) => counts.map((rows) => ({ rows }));
const FREE_BITS = { rows: 4, alpha: 2 ** -5, repetitions: 2 ** 23 };

/** Each query with the filters that could be chosen for it: a price need not fit those that lose by far. */
const WORK: readonly [GraphSource, object, readonly ByHand[]][] = [
  [publicGraph('cit-HepPh'), { threshold: 0.1 }, withRows(1, 2)],
  [publicGraph('cit-HepPh'), { threshold: 0.5 }, [...withRows(1, 2, 3), { form: 'dense' }]],
  [publicGraph('cit-HepPh'), { topK: 10 }, withRows(1, 2)],
  [publicGraph('retail'), { threshold: 0.8 }, withRows(2, 5)],
  [generated('skewed', 200_000), { threshold: 0.3 }, [...withRows(1, 2, 3), FREE_BITS, { form: 'dense' }]],
  [generated('skewed', 200_000), { topK: 10 }, withRows(2, 3, 4)],
  [generated('matching', 400_000), { threshold: 0.5 }, [...withRows(2, 3, 4), FREE_BITS]],
];
/** A filter's iterations are cut down to about this long a run, and one that cannot be is left out. */
const RUN_SECONDS = 0.6;
/** How strongly a price is held near its present value, for steps that the runs barely tell apart. */
const ANCHOR = 0.03;

type Step = keyof Steps;

interface Run {
  readonly label: string;
  readonly steps: Steps;
  readonly seconds: number;
}

export const calibrate: Case = async (context) => {
  const runs: Run[] = [];
  for (const [source, asked, filters] of WORK) {
    const { name, path } = await source(context);
    const edges = await edgesIn(path);
    const options = parseOptions(searchOptions, asked);
    const planned = withIndexedGraph(await gatherSets(edges), 1, (indexed) =>
      runsOf(new FilterSearch(indexed, options, false, 2000), filters),
    );
    for (const { filter, steps } of planned) {
      const label = `${name} ${JSON.stringify(asked)} ${filter ? Object.values(filter).join(' ') : 'exact'}`;
      progress(label);
      const { seconds } = await timePlan(edges, {
        query: queryOf(options),
        seed: 0,
        filter,
        expectedRecall: 1,
      });
      runs.push({ label, steps, seconds });
    }
  }
  const prices = fit(runs);
  const compared = runs.map(({ label, steps, seconds }) => [
    label,
    ...[seconds, secondsOf(steps), secondsOf(steps, prices)].map(duration),
  ]);
  const steps = Object.keys(prices) as Step[];
  return paragraphs(
    table(['Run', 'Measured', 'Present table', 'Fitted'], compared),
    table(
      ['Step', 'Present ns', 'Fitted ns'],
      steps.map((step) => [step, NANOSECONDS[step], prices[step].toPrecision(2)]),
    ),
  );
};

function runsOf(
  { exactSteps, profile }: FilterSearch,
  filters: readonly ByHand[],
): { filter?: FilterSetting; steps: Steps }[] {
  const filtered = filters.flatMap((byHand) => {
    const { model, iterations: needed } = cheapest(profile, shapesAllowed(byHand, profile.meanSize), {
      recall: 0.95,
    });
    const [once, twice] = [1, 2].map((count) => secondsOf(lsfSteps(model, count)));
    const iterations = Math.min(needed, Math.floor(RUN_SECONDS / (twice - once)));
    return iterations < 2
      ? []
      : [{ filter: { ...model.design, iterations }, steps: lsfSteps(model, iterations) }];
  });
  return [{ steps: exactSteps }, ...filtered];
}

/** Least squares on the logarithms of the times, by trying each price a little higher and lower. */
function fit(runs: readonly Run[]): typeof NANOSECONDS {
  const steps = Object.keys(NANOSECONDS) as Step[];
  const squaredLog = (ratio: number) => Math.log(ratio) ** 2;
  const errorOf = (prices: typeof NANOSECONDS) =>
    runs.reduce((sum, run) => sum + squaredLog(secondsOf(run.steps, prices) / run.seconds), 0) +
    steps.reduce((sum, step) => sum + ANCHOR * squaredLog(prices[step] / NANOSECONDS[step]), 0);
  let prices = NANOSECONDS;
  for (let factor = 2; factor > 1.005; factor **= 0.97) {
    for (const step of steps) {
      for (const moved of [prices[step] * factor, prices[step] / factor]) {
        if (errorOf({ ...prices, [step]: moved }) < errorOf(prices)) prices = { ...prices, [step]: moved };
      }
    }
  }
  return prices;
}
