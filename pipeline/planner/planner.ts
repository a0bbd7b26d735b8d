/** Turns options into a plan. It depends on the options, the seed and the graph, and never on threads or timing. */
import { InputError, OptionError } from '../../schemas/errors.js';
import type { IndexedGraph } from '../engine/batch/indexed-graph.js';
import type { SearchOptions } from '../options.js';
import { hasSoleRepetition } from '../similarity/filters/filter.js';
import type { FilterShape, Plan } from '../similarity/plan.js';
import { isDirected, measureOf, queryOf, type Query, type QueryOptions } from '../similarity/query.js';
import { exactSteps, secondsOf } from './model/costs.js';
import { machineBytes, whyImpractical, whyTooLarge } from './model/memory.js';
import { assumedProfile, meanSizeOf } from './model/profile.js';
import { matchingWarning, schedule, shareKept } from './model/rounds.js';
import { recallToShow } from './sampling/confidence.js';
import { drawSample } from './sampling/sample.js';
import { cheapest, choiceOf, type Choice } from './search/cheapest.js';
import { FilterSearch, type RatedChoice } from './search/filter-search.js';
import { needsMeanSize, optionByHand, shapesAllowed, subsetShapeByHand } from './search/shapes.js';
import { searchSubsets, type SubsetChoice } from './search/subset-search.js';

export interface PlanOptions extends SearchOptions, Omit<QueryOptions, keyof SearchOptions> {
  /** Multi-round matching. */
  readonly rounds?: number;
  readonly split?: number;
}

export interface Circumstances {
  readonly warn?: (warning: string) => void;
  /** The rows are counted, not printed. */
  readonly countOnly?: boolean;
  /** The plan is for a running job, and the graph is only its start or a sample. */
  readonly growing?: boolean;
  /** The plan is run once, on this very graph, so the filter may depend on all of it. */
  readonly oneOff?: boolean;
  /** What an embedded run may hold. By default, the machine's memory. */
  readonly availableBytes?: number;
}

/** An exact search that takes less than this, or less than LSF's first passes over the edges, is not worth a sample. */
const CHEAP_SECONDS = 2;
const CHEAP_PASSES = 8;
/** `auto` gives up exactness only for a run that costs at most this share. */
export const CLEARLY_CHEAPER = 0.8;
const MANY_ROWS = 1e9;

/** Refuses options that contradict each other, whatever the graph, and tells what they leave open. */
export function strategyOf(options: PlanOptions): SearchOptions['strategy'] {
  const { strategy, recall, rounds, iterations } = options;
  const forcing =
    optionByHand(options) ?? (['rounds', 'split'] as const).find((name) => options[name] !== undefined);
  if (strategy === 'exact' && forcing !== undefined) {
    throw new OptionError(forcing, 'belongs to the lsf strategy, and cannot be used with exact');
  }
  const obstacle = whyNotLsf(queryOf(options));
  if (strategy !== 'lsf' && forcing === undefined)
    return recall === 1 || obstacle !== undefined ? 'exact' : strategy;
  if (obstacle !== undefined) throw new InputError(`${obstacle}: use the exact strategy`);
  if (queryOf(options).twoSided && options.form === 'subsets')
    throw new OptionError('form', 'must be another for two collections');
  if (recall === 1)
    throw new OptionError('recall', 'must be below 1 under lsf: only the exact strategy promises every pair');
  if (rounds !== undefined && options.topK !== undefined) {
    throw new OptionError('topK', 'cannot be used with rounds, which retire a node at its first pair');
  }
  if (rounds !== undefined && iterations !== undefined && iterations < rounds) {
    throw new OptionError('iterations', `must be at least the ${rounds} rounds that share them`);
  }
  if (options.form === 'subsets' && rounds === undefined) subsetShapeByHand(options);
  else if (!needsMeanSize(options)) shapesAllowed(options, 1);
  return 'lsf';
}

export function whyNotLsf(query: Query): string | undefined {
  if (query.weighted) return 'lsf hashes plain sets, and cannot see weights';
  if (query.chosen) return 'lsf filters all nodes, however few are asked about';
  return measureOf(query).isSymmetric
    ? undefined
    : 'lsf finds pairs that are alike both ways, and this measure is directed';
}

/** Without a graph, `auto` is exact, and LSF is planned for the least similar pair that the threshold allows. */
export function planWithoutGraph(options: PlanOptions): Plan {
  if (strategyOf(options) !== 'lsf') return exactPlan(options);
  if (needsMeanSize(options)) {
    throw new OptionError(
      'alpha',
      'above 0.5 depends on the sizes of the sets: give the rows too, or a graph to plan from',
    );
  }
  if (options.rows === 'all' && options.iterations === undefined) {
    throw new OptionError('iterations', 'must be given with all rows, unless there is a graph to plan from');
  }
  const { model, iterations } = choiceWithoutGraph(options, 1);
  const choice = choiceOf(model, options.iterations ?? Math.max(iterations, options.rounds ?? 1));
  // The assumed graph says nothing about how long the real one takes.
  refuse(whyImpractical({ ...choice, seconds: 0 }));
  return lsfPlan(options, { ...choice, expectedRecall: model.recall(choice.iterations) });
}

export function planFor(
  options: PlanOptions,
  indexed: IndexedGraph | undefined,
  circumstances: Circumstances = {},
): Plan {
  const { warn, countOnly, growing } = circumstances;
  if (indexed === undefined || (growing && indexed.graph.nodeCount === 0)) return planWithoutGraph(options);
  const strategy = strategyOf(options);
  const settled = strategy === 'exact' || (strategy === 'auto' && exactIsCheap(options, indexed));
  const plan = settled
    ? exactPlan(options)
    : planBySearch(options, new FilterSearch(indexed, options, growing), circumstances);
  if (warn && !countOnly) warnOfManyRows(options, indexed, warn);
  return plan;
}

/** With the iterations set by hand the graph has no say in the shape, so that every runner gets the same filter. */
export function shapesFor(options: PlanOptions, indexed: IndexedGraph): FilterShape[] {
  const meanSize = meanSizeOf(indexed.graph);
  if (options.iterations === undefined) return shapesAllowed(options, meanSize);
  return [choiceWithoutGraph(options, meanSize).model.design];
}

function planBySearch(options: PlanOptions, search: FilterSearch, circumstances: Circumstances): Plan {
  const { warn, growing, availableBytes = machineBytes() } = circumstances;
  const forced = strategyOf(options) === 'lsf';
  const exactLimit = forced ? Infinity : CLEARLY_CHEAPER * secondsOf(search.exactSteps);
  const subsets = circumstances.oneOff ? subsetsFor(options, search, availableBytes) : undefined;
  const subsetsPlan = subsets && {
    ...exactPlan(options),
    filter: subsets.filter,
    expectedRecall: subsets.expectedRecall,
  };
  if (subsetsPlan && options.form === 'subsets') return subsetsPlan;
  const limit = subsets?.seconds ?? exactLimit;
  const refusal = (choice: Choice) =>
    whyImpractical(choice) ??
    (growing ? undefined : whyTooLarge(choice, availableBytes, options.rounds !== undefined));
  const isRejected = (choice: Choice) => choice.seconds > limit || refusal(choice) !== undefined;
  const instead = (choice: Choice) => {
    if (subsetsPlan) return subsetsPlan;
    if (forced) refuse(refusal(choice));
    return exactPlan(options);
  };

  const shapes = shapesFor(options, search.indexed);
  let chosen = search.choose(shapes, isRejected);
  // With one bucket for a set in each iteration, the pairs that are found need not be kept.
  if (search.query.topK === undefined && refusal(chosen) !== undefined && shapes.some(hasSoleRepetition))
    chosen = search.choose(shapes.filter(hasSoleRepetition), isRejected);
  const saysLittle = growing && recallToShow(options.recall, search.profile.observations) > 1;
  if (saysLittle && !needsMeanSize(options) && options.rows !== 'all') return planWithoutGraph(options);
  const retiresNodes = (options.rounds ?? 1) > 1;
  // Before any refusal, since a graph that is no matching is the likely cause of one.
  const warning = retiresNodes ? matchingWarning(search.sample) : undefined;
  if (warning !== undefined) warn?.(warning);
  const estimated = choiceOf(chosen.model, options.iterations ?? chosen.iterations);
  if (isRejected(estimated)) return instead(estimated);
  const rated = search.verify(chosen, options.iterations, options.rounds);
  if (isRejected(rated)) return instead(rated);

  const plan = lsfPlan(options, rated);
  if (plan.rounds === undefined || !retiresNodes) return plan;
  return {
    ...plan,
    expectedRecall: plan.expectedRecall * shareKept(search.sample, rated.model, plan.rounds),
  };
}

/** Unless it is asked for, the subsets form is tried only where the exact join is slow, and it would be clearly faster. */
function subsetsFor(
  options: PlanOptions,
  search: FilterSearch,
  availableBytes: number,
): SubsetChoice | undefined {
  const { indexed } = search;
  if (options.rounds !== undefined || search.query.twoSided) return undefined;
  if (options.form !== 'subsets') {
    if (indexed.isPart || optionByHand(options) !== undefined || exactIsCheap(options, indexed))
      return undefined;
    return searchSubsets(search, CLEARLY_CHEAPER * secondsOf(search.exactSteps), availableBytes);
  }
  const choice = indexed.isPart ? undefined : searchSubsets(search, Infinity, availableBytes);
  if (choice === undefined)
    refuse('the subsets form does not fit in memory for this graph: use another --form');
  return choice;
}

function choiceWithoutGraph(options: PlanOptions, meanSize: number): Choice {
  const shapes = shapesAllowed(options, meanSize);
  return cheapest(
    assumedProfile(queryOf(options)),
    options.rows === 'all' ? shapes.slice(0, 1) : shapes,
    options,
  );
}

/** For a graph with `growth` times the nodes of this one. */
export function exactIsCheap(options: PlanOptions, indexed: IndexedGraph, growth = 1): boolean {
  const passes = secondsOf({ edge: CHEAP_PASSES * growth * indexed.graph.sets.members.length });
  const search = growth ** 2 * secondsOf(exactSteps(indexed, options.topK !== undefined));
  return search < Math.max(CHEAP_SECONDS, passes);
}

function exactPlan(options: PlanOptions): Plan {
  return { query: queryOf(options), seed: options.seed, expectedRecall: 1 };
}

function lsfPlan(options: PlanOptions, { model, iterations, expectedRecall }: RatedChoice): Plan {
  const { rounds, split, recall } = options;
  return {
    ...exactPlan(options),
    filter: { ...model.design, iterations, ...(split !== undefined && { split }) },
    ...(rounds !== undefined && { rounds: schedule(iterations, rounds, recall) }),
    expectedRecall,
  };
}

function warnOfManyRows(options: PlanOptions, indexed: IndexedGraph, warn: (warning: string) => void): void {
  const { nodeCount } = indexed.graph;
  const query = queryOf(options);
  const { topK } = query;
  if (nodeCount * Math.min(topK ?? nodeCount / 2, nodeCount) < MANY_ROWS) return;
  const { degrees } = drawSample(indexed, {
    query,
    seed: options.seed,
    nodes: 64,
    mostPairs: 1,
    mostTies: 0,
  });
  const rows =
    (degrees.reduce((sum, degree) => sum + degree, 0) * indexed.graph.queryCount) /
    Math.max(degrees.length, 1) /
    (isDirected(query) ? 1 : 2);
  if (rows < MANY_ROWS) return;
  const advice =
    topK === undefined
      ? "--top-k keeps each node's best, and --count only counts"
      : 'a smaller --top-k gives fewer';
  warn(`the result has about ${(rows / 1e9).toFixed(1)} billion rows: ${advice}`);
}

function refuse(refusal: string | undefined): void {
  if (refusal !== undefined) throw new InputError(refusal);
}
