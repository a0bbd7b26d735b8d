/** The search for a filter: it samples the graph for as long as that pays, and measures the best filter on the sample. */
import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import type { SearchOptions } from '../../options.js';
import { type FilterShape, MAX_ITERATIONS } from '../../similarity/plan.js';
import { type Query, queryOf } from '../../similarity/query.js';
import { exactSteps, filterSteps, secondsOf, type Steps } from '../model/costs.js';
import { type Profile, profileOf } from '../model/profile.js';
import { fewest } from '../model/recall.js';
import { confirms, expectedRecall, recallToShow } from '../sampling/confidence.js';
import { jaccardMoments } from '../sampling/jaccard-moments.js';
import { SampleRecall } from '../sampling/sample-recall.js';
import { drawSample, type Sample } from '../sampling/sample.js';
import { cheapest, type Choice, choiceOf } from './cheapest.js';

const PILOT_NODES = 256;
/** What the sample may always cost, and what it never does. */
const LEAST_SAMPLING_SECONDS = 0.04;
const MOST_SAMPLING_SECONDS = 20;
const MOST_SAMPLING_SHARE = 0.15;
/** With fewer misses than this allowed among its observations, a sample can hardly confirm the recall. */
const ENOUGH_MISSES = 30;
/** Beside a node's share of the exact join: a probe looks both ways, and shares the cache with fewer others. */
const PROBE_COST = 4;
/** Pairs are kept until this many may be missed. */
const MISSES_IN_PAIRS = 800;

export interface RatedChoice extends Choice {
  readonly expectedRecall: number;
}

export class FilterSearch {
  readonly query: Query;
  sample: Sample;
  profile: Profile;
  exactSteps: Steps;
  private readonly moments: readonly number[];

  constructor(
    readonly indexed: IndexedGraph,
    readonly options: SearchOptions,
    /** The graph is only a sample or the start of the one that will be joined. */
    private readonly growing = false,
    nodes = PILOT_NODES,
  ) {
    this.query = queryOf(options);
    this.moments = jaccardMoments(indexed.graph, options.seed, options.fold);
    [this.sample, this.profile, this.exactSteps] = this.draw(nodes);
  }

  /** Samples more for as long as that pays. It does not for a filter that would be turned down however well it is known. */
  choose(shapes: readonly FilterShape[], isRejected: (choice: Choice) => boolean): Choice {
    for (let drawn = 0; ;) {
      const choice = cheapest(this.profile, shapes, this.options);
      if (this.sample.nodes.length === drawn) return choice;
      drawn = this.sample.nodes.length;
      if (drawn === this.indexed.graph.nodeCount) return choice;
      const nodes = Math.min(this.nodesWorthSampling(choice, isRejected), 64 * drawn);
      if (!(nodes >= 2 * drawn)) return choice;
      this.growSample(Math.floor(nodes));
    }
  }

  growSample(nodes: number): void {
    if (nodes > this.sample.nodes.length) [this.sample, this.profile, this.exactSteps] = this.draw(nodes);
  }

  /** Runs the filter on the sample. Unless the iterations are fixed, it finds the fewest that confirm the recall. */
  verify(choice: Choice, fixedIterations?: number, leastIterations = 1): RatedChoice {
    const { model } = choice;
    const sampled = new SampleRecall(this.indexed.graph, this.sample, model.design, this.options.seed);
    const suffices = (count: number) =>
      confirms(sampled.after(count), this.options.recall, model.worstRecall(count));
    let iterations = fixedIterations;
    if (iterations === undefined) {
      let enough = choice.iterations;
      while (enough <= MAX_ITERATIONS && !suffices(enough)) enough = Math.ceil(1.25 * enough);
      iterations = enough > MAX_ITERATIONS ? enough : Math.max(fewest(enough, suffices), leastIterations);
    }
    if (iterations > MAX_ITERATIONS)
      return { ...choiceOf(model, iterations), expectedRecall: model.recall(iterations) };
    const recall = expectedRecall(sampled.after(iterations), model.worstRecall(iterations));
    return { ...choiceOf(model, iterations), expectedRecall: recall };
  }

  private draw(nodes: number): [Sample, Profile, Steps] {
    const { indexed, query, moments, growing } = this;
    const { seed, recall, rows, fold } = this.options;
    const bySize = rows === 'all' || fold !== undefined;
    const drawn = drawSample(indexed, {
      query,
      seed,
      nodes,
      mostPairs: Math.min(MISSES_IN_PAIRS / Math.min(1 - recall, 0.05), 2 ** 21),
      mostTies: Math.min(64 + Math.floor(indexed.graph.nodeCount / 4096), 1024),
    });
    const sample = growing ? { ...drawn, nodeShare: 0 } : drawn;
    const profile = profileOf(indexed.graph, sample, { query, moments, growing, bySize });
    const steps = exactSteps(indexed, query.topK !== undefined, sample, profile.meanOverlap);
    return [sample, profile, { ...steps, row: profile.rows }];
  }

  /** A larger sample narrows the margin on the iterations. This is where one more node costs what it saves. */
  private nodesWorthSampling(choice: Choice, isRejected: (choice: Choice) => boolean): number {
    const { profile, sample, options } = this;
    const { recall, iterations } = options;
    const fixed = iterations === undefined ? undefined : choiceOf(choice.model, iterations);
    const run = fixed ?? cheapest({ ...profile, observations: Infinity }, [choice.model.design], options);
    const perNode = this.secondsPerNode(run);
    const least = LEAST_SAMPLING_SECONDS / perNode;
    if (isRejected(run)) return least;
    const observationsPerNode = Math.max(profile.observations, 1) / sample.nodes.length;
    // With n nodes, the margin lengthens the run by margin / √n of itself.
    const margin = (recallToShow(recall, observationsPerNode) - recall) / (1 - recall) / -Math.log1p(-recall);
    const balanced = ((run.seconds * margin) / (2 * perNode)) ** (2 / 3);
    const confirming = ENOUGH_MISSES / (1 - recall) / observationsPerNode;
    const gain = fixed ? Infinity : choice.seconds - run.seconds;
    const mostSeconds = Math.min(
      gain,
      MOST_SAMPLING_SHARE * (fixed ?? choice).seconds,
      MOST_SAMPLING_SECONDS,
    );
    return Math.max(least, Math.min(Math.max(balanced, confirming), mostSeconds / perNode));
  }

  /** Probing a node, and trying the filter on its pairs. Threshold mode keeps only so many pairs, however many nodes. */
  private secondsPerNode({ model, iterations }: Choice): number {
    const { sample, profile, query } = this;
    const probing = (PROBE_COST * secondsOf(this.exactSteps)) / profile.nodes;
    const pairs = query.topK === undefined ? 1 : sample.neighbors.length / sample.nodes.length;
    const perPair =
      (iterations / 2) * secondsOf(filterSteps(model)) + secondsOf({ edge: 4 * profile.meanSize });
    return probing + Math.min(1 + pairs, (2 * sample.neighbors.length) / sample.nodes.length) * perPair;
  }
}
