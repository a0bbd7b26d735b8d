/** What each strategy would find and cost, for this graph or a larger one like it. */
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import { MAX_ITERATIONS, type FilterSetting, type Plan } from '../../similarity/plan.js';
import type { Query } from '../../similarity/query.js';
import { secondsOf } from '../model/costs.js';
import {
  exactMemory,
  futility,
  kernelMisfit,
  lsfMemory,
  machineBytes,
  misfit,
  totalBytes,
} from '../model/memory.js';
import { Prediction } from '../model/prediction.js';
import { projected, type Profile } from '../model/profile.js';
import {
  CLEARLY_CHEAPER,
  exactIsCheap,
  planFor,
  shapesFor,
  strategyOf,
  type PlanOptions,
} from '../planner.js';
import { jaccardMoments } from '../sampling/crowding.js';
import { cheapest, choiceOf, type Choice } from '../search/cheapest.js';
import { Study, type Verdict } from '../search/study.js';
import { equationOne } from './equation-one.js';
import { imbalance, loadsOf, type Cluster, type PartitionLoad, type Placed } from './load.js';

/** Only the exact strategy promises a recall of 1. Beside it, LSF is shown at this. */
const NEAR_ONE = 0.999;
const CROWD_TRIES = 16;

export interface ForecastOptions extends PlanOptions {
  readonly partitions: number;
  /** Project to a graph of this many nodes, of which this one is a uniform sample. */
  readonly nodes?: number;
}

export interface Outlook {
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

export interface Forecast extends Cluster {
  readonly query: Query;
  readonly seed: number;
  readonly projected: boolean;
  readonly edges: number;
  readonly sampledNodes: number;
  /** The size of the true result. */
  readonly rows: number;
  readonly exact: Outlook;
  readonly lsf: Outlook;
  readonly equationOne: Outlook & { readonly alpha: number };
  /** What `join` would run with the same options. */
  readonly strategy: 'exact' | 'lsf';
}

export function forecast(given: ForecastOptions, indexed: IndexedGraph, earlier?: Study): Forecast {
  const asked = strategyOf(given);
  const options = { ...given, recall: given.recall === 1 ? NEAR_ONE : given.recall };
  const study = earlier ?? new Study(indexed, options);
  const { graph } = indexed;
  const { query } = study;
  const { seed, partitions, split, nodes = graph.nodeCount } = options;

  const isProjected = nodes !== graph.nodeCount;
  const automatic = asked === 'auto' && !isProjected ? planFor(options, indexed) : undefined;
  const chosen = study.choose(shapesFor(options, indexed), (choice) => refusalOf(choice) !== undefined);
  // Choosing a filter gets by on a rougher count of the crowds than showing its comparisons does.
  const moments = jaccardMoments(graph, seed, options.fold, {
    tries: CROWD_TRIES,
    nodes: Math.min(Math.max(nodes, 1e5), 1e8),
  });
  const profile = projected({ ...study.profile, moments }, nodes);

  const cluster = { partitions, nodes };
  const spreadOf = (survivors: number, filter?: FilterSetting) => {
    const plan: Plan = { query, seed, filter, expectedRecall: 1 };
    return summarise(loadsOf(graph, plan, cluster, survivors / Math.max(nodes, 1)), nodes);
  };
  const outlookOf = (verdict: Verdict): Outlook => {
    const recounted = choiceOf(new Prediction(profile, verdict.prediction.design), verdict.iterations);
    // A filter that never reaches the recall is shown at the most iterations that a run can have.
    const shown =
      verdict.iterations > MAX_ITERATIONS
        ? byFormula(recounted, MAX_ITERATIONS)
        : { ...verdict, ...recounted };
    const outlook = lsfOutlook(shown, split);
    return {
      ...outlook,
      refusal: refusalOf(recounted),
      spread: futility({ ...verdict, seconds: 0 }) ? undefined : spreadOf(outlook.survivors, outlook.filter),
    };
  };

  const lsf = outlookOf(
    isProjected
      ? byFormula(cheapest(profile, shapesFor(options, indexed), options), options.iterations)
      : measured(study, chosen, options, automatic),
  );
  const exact = { ...exactOutlook(study, profile), spread: spreadOf(nodes) };
  const { alpha, shape } = equationOne(profile);
  // A projection follows the rules of `auto`. Where neither strategy fits in one process, the price decides.
  const autoTakesLsf = automatic
    ? automatic.filter !== undefined
    : !exactIsCheap(options, indexed, nodes / Math.max(graph.nodeCount, 1)) &&
      lsf.cpuSeconds <= CLEARLY_CHEAPER * exact.cpuSeconds &&
      (lsf.refusal === undefined || exact.refusal !== undefined);
  return {
    query,
    seed,
    projected: isProjected,
    ...cluster,
    edges: Math.round(nodes * profile.meanSize),
    sampledNodes: study.sample.nodes.length,
    rows: Math.round(profile.rows),
    strategy: asked !== 'auto' ? asked : autoTakesLsf ? 'lsf' : 'exact',
    exact,
    lsf,
    equationOne: { alpha, ...outlookOf(byFormula(cheapest(profile, [shape], { recall: options.recall }))) },
  };
}

/** Time comes last: its remedy is the exact strategy, which is none for a graph too large for one process. */
function refusalOf(choice: Choice): string | undefined {
  return futility({ ...choice, seconds: 0 }) ?? misfit(choice, machineBytes()) ?? futility(choice);
}

function byFormula({ prediction, iterations }: Choice, fixedIterations = iterations): Verdict {
  const hasRows = prediction.profile.classes.length > 0;
  const expectedRecall = hasRows
    ? prediction.recall(fixedIterations)
    : prediction.worstRecall(fixedIterations);
  return { ...choiceOf(prediction, fixedIterations), expectedRecall };
}

/** The filter that `auto` has settled on, or else the one that `lsf` would. */
function measured(
  study: Study,
  chosen: Choice,
  { iterations, rounds }: PlanOptions,
  automatic?: Plan,
): Verdict {
  if (automatic?.filter) {
    const { filter, expectedRecall } = automatic;
    return { ...choiceOf(new Prediction(study.profile, filter), filter.iterations), expectedRecall };
  }
  const predicted = byFormula(chosen, iterations);
  return futility(predicted) === undefined ? study.verify(chosen, iterations, rounds) : predicted;
}

function lsfOutlook(verdict: Verdict, split: number | undefined): Outlook {
  const { prediction, iterations, seconds, expectedRecall } = verdict;
  const { design, survivors, comparisons } = prediction;
  return {
    filter: { ...design, iterations, split },
    recall: expectedRecall,
    survivors: Math.round(iterations * survivors),
    profile: (survivors + 2 * comparisons) / 2 ** design.bits,
    comparisons: Math.round(iterations * comparisons),
    cpuSeconds: seconds,
    memoryBytes: Math.round(totalBytes(lsfMemory(verdict))),
  };
}

function exactOutlook({ exactSteps, sample, indexed, query }: Study, profile: Profile): Outlook {
  const { nodeCount } = indexed.graph;
  const squaredGrowth = (profile.nodes / Math.max(nodeCount, 1)) ** 2;
  const perNode = sample.comparisons / Math.max(sample.nodes.length, 1) / (query.topK === undefined ? 2 : 1);
  const memory = exactMemory(profile);
  return {
    recall: 1,
    survivors: profile.nodes,
    comparisons: Math.round(perNode * nodeCount * squaredGrowth),
    cpuSeconds:
      squaredGrowth * secondsOf({ ...exactSteps, row: 0 }) +
      secondsOf({ row: profile.rows, edge: profile.nodes * profile.meanSize }),
    memoryBytes: Math.round(totalBytes(memory)),
    refusal: kernelMisfit(memory),
  };
}

function summarise(placed: Placed | undefined, nodes: number): Spread | undefined {
  if (placed === undefined) return undefined;
  const { loads, showsWork } = placed;
  const total = (figure: keyof PartitionLoad) => loads.reduce((sum, load) => sum + load[figure], 0);
  return {
    replication: total('nodes') / Math.max(nodes, 1),
    shuffledBytes: Math.round(total('bytes')),
    loadImbalance: imbalance(loads.map(({ survivors }) => survivors)),
    workImbalance: showsWork ? imbalance(loads.map(({ comparisons }) => comparisons)) : undefined,
    busiestBytes: Math.round(Math.max(...loads.map(({ bytes }) => bytes))),
    loads,
  };
}
