/** Recall against the exact neighbours of a sample. It is drawn apart from the planner's, which chose the iterations. */

import type { IndexedGraph } from '../../engine/batch/indexed-graph.js';
import { expectedSurvivors } from '../../engine/batch/survivor-buffer.js';
import { MAX_ITERATIONS, type FilterSetting } from '../../similarity/plan.js';
import { isDirected, measureOf, queryOf, type Query } from '../../similarity/query.js';
import { sizeOf, type EdgeColumns, type SetTable } from '../../similarity/sets/columns.js';
import { shownId, unmarkedIds } from '../../similarity/sides.js';
import { pairKey } from '../../similarity/weights.js';
import { planFor, type PlanOptions } from '../planner.js';
import { interval, measureRecall, type MeasuredRecall } from '../sampling/confidence.js';
import { SampleRecall } from '../sampling/sample-recall.js';
import { drawSample, type Sample } from '../sampling/sample.js';
import { evaluateRows, type RowEvaluation } from './row-evaluation.js';

/** For a 95% interval. */
const DEVIATIONS = 1.96;
const MOST_PAIRS = 2 ** 18;
const MOST_TIES = 1024;
const CURVE_POINTS = 16;
const HISTOGRAM_BINS = 20;
const WORST_NODES = 8;

export interface EvaluationOptions extends PlanOptions {
  readonly sampleNodes: number;
}

export interface RecallInterval {
  readonly recall: number;
  /** The 95% confidence interval. */
  readonly low: number;
  readonly high: number;
}

export interface CurvePoint extends RecallInterval {
  readonly iterations: number;
  readonly survivors: number;
}

/** The estimate is for the result given, or else for the filter at its own iterations. */
export interface Evaluation extends RecallInterval {
  readonly query: Query;
  readonly seed: number;
  readonly nodes: number;
  readonly edges: number;
  readonly sampledNodes: number;
  /** The size of the true result, and its rows by score in equal bins from 0 to 1. */
  readonly rows: number;
  readonly histogram: readonly number[];
  /** The sampled nodes that lack the most neighbours. */
  readonly mostMissed: readonly { readonly node: string; readonly wanted: number; readonly found: number }[];
  readonly filter?: FilterSetting;
  readonly curve?: readonly CurvePoint[];
  readonly result?: Omit<RowEvaluation, 'found'>;
}

export function evaluate(
  options: EvaluationOptions,
  indexed: IndexedGraph,
  result?: readonly EdgeColumns[],
): Evaluation {
  const { graph } = indexed;
  const { sets, nodeCount } = graph;
  const { seed } = options;
  const query = queryOf(options);
  const request = {
    query,
    seed: ~seed,
    nodes: options.sampleNodes,
    mostPairs: MOST_PAIRS,
    mostTies: MOST_TIES,
  };
  const sample = drawSample(indexed, request);
  const scale = graph.queryCount / Math.max(sample.nodes.length, 1) / (isDirected(query) ? 1 : 2);
  const conclude = (evaluated: Sample, found: Int32Array) => ({
    query,
    seed,
    nodes: nodeCount,
    edges: sets.members.length,
    sampledNodes: sample.nodes.length,
    rows: Math.round(scale * sample.degrees.reduce((sum, degree) => sum + degree, 0)),
    ...intervalOf(measureRecall(evaluated, found)),
    histogram: histogramOf(sets, query, sample).map((count) =>
      Math.round((count * scale) / sample.pairShare),
    ),
    mostMissed: mostMissed(
      query,
      query.twoSided ? { ...sets, nodeIds: unmarkedIds(sets.nodeIds) } : sets,
      evaluated,
      found,
    ),
  });

  if (result !== undefined) {
    const { found, ...counts } = evaluateRows(sets, query, sample, result);
    return { ...conclude({ ...sample, wanted: sample.degrees, pairShare: 1 }, found), result: counts };
  }

  const { filter } = planFor({ ...options, strategy: 'lsf' }, indexed, { availableBytes: Infinity });
  if (filter === undefined) throw new Error('an lsf plan has no filter');
  const sampled = new SampleRecall(graph, sample, filter, seed);
  const curve = curveIterations(filter.iterations, options.iterations === undefined).map((iterations) => ({
    iterations,
    survivors: Math.round(iterations * expectedSurvivors(graph, filter)),
    ...intervalOf(sampled.after(iterations)),
  }));
  return { ...conclude(sample, sampled.found(filter.iterations)), filter, curve };
}

function intervalOf(measured: MeasuredRecall): RecallInterval {
  const [low, high] = interval(measured, DEVIATIONS);
  return { recall: measured.recall, low, high };
}

/** Closer together at the start, where recall climbs fastest. A planned number of iterations is overshot, to show what more would buy. */
function curveIterations(iterations: number, beyond: boolean): number[] {
  const last = beyond ? Math.min(Math.ceil(1.5 * iterations), MAX_ITERATIONS) : iterations;
  const steps = Array.from({ length: CURVE_POINTS }, (_, step) =>
    Math.min(Math.max(step + 1, Math.round(last * ((step + 1) / CURVE_POINTS) ** 2)), last),
  );
  return [...new Set([1, ...steps, iterations])].sort((a, b) => a - b);
}

function histogramOf(
  sets: SetTable,
  query: Query,
  { nodes, starts, neighbors, overlaps, wanted }: Sample,
): number[] {
  const measure = measureOf(query);
  const counts = Array.from({ length: HISTOGRAM_BINS }, () => 0);
  for (const [place, node] of nodes.entries()) {
    for (let pair = starts[place]; pair < starts[place] + wanted[place]; pair++) {
      const score = measure.isWeighted
        ? measure.scoreOfKey(pairKey(measure, sets, node, neighbors[pair], overlaps[pair]))
        : measure.score(overlaps[pair], sizeOf(sets, node), sizeOf(sets, neighbors[pair]));
      counts[Math.min(Math.floor(score * HISTOGRAM_BINS), HISTOGRAM_BINS - 1)]++;
    }
  }
  return counts;
}

function mostMissed(
  query: Query,
  { nodeIds }: SetTable,
  { nodes, wanted }: Sample,
  found: Int32Array,
): Evaluation['mostMissed'] {
  const missed = (place: number) => wanted[place] - found[place];
  return [...nodes.keys()]
    .filter((place) => missed(place) > 0)
    .sort((a, b) => missed(b) - missed(a))
    .slice(0, WORST_NODES)
    .map((place) => ({
      node: shownId(query, nodeIds, nodes[place]),
      wanted: wanted[place],
      found: found[place],
    }));
}
