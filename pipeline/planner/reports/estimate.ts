/** What each strategy would find and cost, for this graph or a larger one like it. */
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import type { IdList } from '../../similarity/ids/id-list.js';
import { MAX_ITERATIONS, type FilterSetting, type Plan } from '../../similarity/plan.js';
import { isDirected, type Query } from '../../similarity/query.js';
import { secondsOf } from '../model/costs.js';
import { FilterModel } from '../model/filter-model.js';
import {
  exactMemory,
  lsfMemory,
  machineBytes,
  totalBytes,
  whyImpractical,
  whyMachineTooSmall,
  whyTooLarge,
} from '../model/memory.js';
import { projected, type Profile } from '../model/profile.js';
import {
  CLEARLY_CHEAPER,
  exactIsCheap,
  planFor,
  shapesFor,
  strategyOf,
  whyNotLsf,
  type PlanOptions,
} from '../planner.js';
import { jaccardMoments } from '../sampling/jaccard-moments.js';
import { cheapest, choiceOf, type Choice } from '../search/cheapest.js';
import { FilterSearch, type RatedChoice } from '../search/filter-search.js';
import { optionByHand } from '../search/shapes.js';
import { deploymentOf, suggestedDeployment, type DeploymentEstimate } from './deployment.js';
import { equationOne } from './equation-one.js';
import { imbalance, loadsOf, type Cluster, type PartitionLoad, type Placed } from './load.js';

/** Only the exact strategy promises a recall of 1. Beside it, LSF is shown at this. */
const NEAR_ONE = 0.999;
const MOMENT_TRIES = 16;
const WEIGHTED_POSTING_SECONDS = 1.2e-9;

export interface EstimateOptions extends PlanOptions {
  readonly partitions: number;
  /** Project to a graph of this many nodes, of which this one is a uniform sample. */
  readonly nodes?: number;
}

export interface StrategyEstimate {
  readonly filter?: FilterSetting;
  readonly recall: number;
  /** Σ|Sᵢ| over all iterations. */
  readonly survivors: number;
  /** The paper's Φ, which bounds E[|Sᵢ|²]. */
  readonly profile?: number;
  readonly comparisons: number;
  /** Embedded: processor time over all threads, and the peak of memory. */
  readonly cpuSeconds: number;
  readonly memoryBytes: number;
  /** Why an embedded run would be refused. */
  readonly refusal?: string;
  /** Over the partitions of a running job. */
  readonly spread?: Spread;
}

export interface Spread {
  /** The partitions that a node is sent to. */
  readonly replication: number;
  readonly shuffledBytes: number;
  /** The busiest partition over the mean: in survivors, which is the paper's load, and in comparisons. */
  readonly loadImbalance: number;
  readonly workImbalance?: number;
  readonly busiestBytes: number;
  readonly loads: readonly PartitionLoad[];
}

export interface Estimates extends Cluster {
  readonly query: Query;
  readonly seed: number;
  readonly projected: boolean;
  readonly edges: number;
  readonly sampledNodes: number;
  /** The size of the true result. */
  readonly rows: number;
  readonly exact: StrategyEstimate;
  readonly lsf: StrategyEstimate;
  readonly equationOne: StrategyEstimate & { readonly alpha: number };
  /** A filter of the subsets form, where `join` would run that. No other runner can. */
  readonly oneOff?: { readonly filter: FilterSetting; readonly recall: number };
  /** What `join` would run with the same options. */
  readonly strategy: 'exact' | 'lsf';
  /** By strategy: a Kafka job on these partitions, and on as many as are suggested. */
  readonly kafka: Record<
    'exact' | 'lsf',
    { readonly asked: DeploymentEstimate; readonly suggested: DeploymentEstimate }
  >;
}

export function estimate(given: EstimateOptions, indexed: IndexedGraph, earlier?: FilterSearch): Estimates {
  const asked = strategyOf(given);
  const options = { ...given, recall: given.recall === 1 ? NEAR_ONE : given.recall };
  const search = earlier ?? new FilterSearch(indexed, options);
  const { graph } = indexed;
  const { query } = search;
  const { seed, partitions, split, nodes = graph.nodeCount } = options;

  const isProjected = nodes !== graph.nodeCount;
  const automatic = asked === 'auto' && !isProjected ? planFor(options, indexed) : undefined;
  const oneOff = asked === 'exact' || isProjected ? undefined : oneOffFor(options, indexed);
  const chosen = search.choose(shapesFor(options, indexed), (choice) => refusalOf(choice) !== undefined);
  // Choosing a filter gets by on a rougher count of the groups than showing its comparisons does.
  const moments = jaccardMoments(graph, seed, options.fold, {
    tries: MOMENT_TRIES,
    nodes: Math.min(Math.max(nodes, 1e5), 1e8),
  });
  const profile = projected({ ...search.profile, moments }, nodes);

  const cluster = { partitions, nodes };
  const spreadOf = (survivors: number, filter?: FilterSetting) => {
    const plan: Plan = { query, seed, filter, expectedRecall: 1 };
    return summarise(loadsOf(graph, plan, cluster, survivors / Math.max(nodes, 1)), nodes);
  };
  const estimateFilter = (rated: RatedChoice): StrategyEstimate => {
    const recounted = choiceOf(new FilterModel(profile, rated.model.design), rated.iterations);
    // A filter that never reaches the recall is shown at the most iterations that a run can have.
    const shown =
      rated.iterations > MAX_ITERATIONS ? byFormula(recounted, MAX_ITERATIONS) : { ...rated, ...recounted };
    const costs = lsfEstimate(shown, split);
    return {
      ...costs,
      refusal: whyNotLsf(query) ?? refusalOf(recounted),
      spread: whyImpractical({ ...rated, seconds: 0 }) ? undefined : spreadOf(costs.survivors, costs.filter),
    };
  };

  const lsf = estimateFilter(
    isProjected
      ? byFormula(cheapest(profile, shapesFor(options, indexed), options), options.iterations)
      : measured(search, chosen, options, automatic),
  );
  const exact = { ...exactEstimate(search, profile), spread: spreadOf(nodes) };
  const { alpha, shape } = equationOne(profile);
  // A projection follows the rules of `auto`. Where neither strategy fits in one process, the price decides.
  const autoTakesLsf = automatic
    ? automatic.filter !== undefined
    : !exactIsCheap(options, indexed, nodes / Math.max(graph.nodeCount, 1)) &&
      lsf.cpuSeconds <= CLEARLY_CHEAPER * exact.cpuSeconds &&
      (lsf.refusal === undefined || exact.refusal !== undefined);
  const { nodeIds, dimensionIds } = graph.sets;
  const meanBytes = ({ offsets, count }: IdList) => offsets[count] / Math.max(count, 1);
  const size = {
    nodes,
    // A sample shows few of the rare dimensions, so their number is taken to grow as the graph does.
    dimensions: (dimensionIds.count * nodes) / Math.max(graph.nodeCount, 1),
    edges: Math.round(nodes * profile.meanSize),
    rows: Math.round(profile.rows),
    nodeIdBytes: meanBytes(nodeIds),
    dimensionIdBytes: meanBytes(dimensionIds),
  };
  const onKafka = (strategy: StrategyEstimate) => ({
    asked: deploymentOf(size, query, strategy, partitions),
    suggested: suggestedDeployment(size, query, strategy),
  });
  return {
    query,
    seed,
    projected: isProjected,
    ...cluster,
    edges: size.edges,
    sampledNodes: search.sample.nodes.length,
    rows: size.rows,
    kafka: { exact: onKafka(exact), lsf: onKafka(lsf) },
    strategy: asked !== 'auto' ? asked : autoTakesLsf || oneOff ? 'lsf' : 'exact',
    exact,
    lsf,
    oneOff,
    equationOne: {
      alpha,
      ...estimateFilter(byFormula(cheapest(profile, [shape], { recall: options.recall }))),
    },
  };
}

function oneOffFor(options: PlanOptions, indexed: IndexedGraph): Estimates['oneOff'] {
  if (optionByHand(options) !== undefined || options.split !== undefined || exactIsCheap(options, indexed))
    return undefined;
  const { filter, expectedRecall } = planFor({ ...options, strategy: 'auto' }, indexed, { oneOff: true });
  return filter?.form === 'subsets' ? { filter, recall: expectedRecall } : undefined;
}

/** Time comes last: its remedy is the exact strategy, which is none for a graph too large for one process. */
function refusalOf(choice: Choice): string | undefined {
  return (
    whyImpractical({ ...choice, seconds: 0 }) ?? whyTooLarge(choice, machineBytes()) ?? whyImpractical(choice)
  );
}

function byFormula({ model, iterations }: Choice, fixedIterations = iterations): RatedChoice {
  const hasRows = model.profile.classes.length > 0;
  const expectedRecall = hasRows ? model.recall(fixedIterations) : model.worstRecall(fixedIterations);
  return { ...choiceOf(model, fixedIterations), expectedRecall };
}

/** The filter that `auto` has settled on, or else the one that `lsf` would. */
function measured(
  search: FilterSearch,
  chosen: Choice,
  { iterations, rounds }: PlanOptions,
  automatic?: Plan,
): RatedChoice {
  if (automatic?.filter) {
    const { filter, expectedRecall } = automatic;
    return { ...choiceOf(new FilterModel(search.profile, filter), filter.iterations), expectedRecall };
  }
  const estimated = byFormula(chosen, iterations);
  return whyImpractical(estimated) === undefined ? search.verify(chosen, iterations, rounds) : estimated;
}

function lsfEstimate(rated: RatedChoice, split: number | undefined): StrategyEstimate {
  const { model, iterations, seconds, expectedRecall } = rated;
  const { design, survivors, comparisons } = model;
  return {
    filter: { ...design, iterations, split },
    recall: expectedRecall,
    survivors: Math.round(iterations * survivors),
    profile: (survivors + 2 * comparisons) / 2 ** design.bits,
    comparisons: Math.round(iterations * comparisons),
    cpuSeconds: seconds,
    memoryBytes: Math.round(totalBytes(lsfMemory(rated))),
  };
}

function exactEstimate(
  { exactSteps, sample, indexed, query }: FilterSearch,
  profile: Profile,
): StrategyEstimate {
  const { nodeCount } = indexed.graph;
  const squaredGrowth = (profile.nodes / Math.max(nodeCount, 1)) ** 2;
  const perNode = sample.comparisons / Math.max(sample.nodes.length, 1) / (isDirected(query) ? 1 : 2);
  const share = indexed.graph.queryCount / Math.max(nodeCount, 1);
  // With weights there are no bitmaps, and every posting is added.
  const searching = query.weighted
    ? WEIGHTED_POSTING_SECONDS *
      indexed.index().frequencies.reduce((sum, frequency) => sum + frequency ** 2, 0)
    : secondsOf({ ...exactSteps, row: 0 });
  const memory = exactMemory(profile);
  return {
    recall: 1,
    survivors: profile.nodes,
    comparisons: Math.round(perNode * share * nodeCount * squaredGrowth),
    cpuSeconds:
      squaredGrowth * share * searching +
      secondsOf({ row: profile.rows, edge: profile.nodes * profile.meanSize }),
    memoryBytes: Math.round(totalBytes(memory)),
    refusal: whyMachineTooSmall(memory),
  };
}

function summarise(placed: Placed | undefined, nodes: number): Spread | undefined {
  if (placed === undefined) return undefined;
  const { loads, showsWork } = placed;
  const total = (value: keyof PartitionLoad) => loads.reduce((sum, load) => sum + load[value], 0);
  return {
    replication: total('nodes') / Math.max(nodes, 1),
    shuffledBytes: Math.round(total('bytes')),
    loadImbalance: imbalance(loads.map(({ survivors }) => survivors)),
    workImbalance: showsWork ? imbalance(loads.map(({ comparisons }) => comparisons)) : undefined,
    busiestBytes: Math.round(Math.max(...loads.map(({ bytes }) => bytes))),
    loads,
  };
}
