/** The report's charts, as data. */
import type { IndexedGraph } from '../../pipeline/engine/batch/indexed-graph.js';
import {
  estimate,
  type EstimateOptions,
  type Estimates,
  type StrategyEstimate,
} from '../../pipeline/planner/reports/estimate.js';
import type { CurvePoint, Evaluation } from '../../pipeline/planner/reports/evaluation.js';
import { type TradeOff, tradeOffs } from '../../pipeline/planner/reports/trade-off.js';
import { FilterSearch } from '../../pipeline/planner/search/filter-search.js';
import { share } from './format.js';

export interface Series {
  readonly label: string;
  readonly style: 'line' | 'dashes' | 'points' | 'bars' | 'left bars' | 'right bars';
  readonly color: string;
  /** One for each x. */
  readonly values: readonly (number | null)[];
}

export interface Chart {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Ascending. */
  readonly x: readonly number[];
  readonly series: readonly Series[];
  readonly logarithmic?: boolean;
}

const [BLUE, ORANGE, GREEN, GREY] = ['#1f6fb2', '#d9730d', '#2a8a57', '#8a8f98'];

export function chartsOf(evaluation: Evaluation, options: EstimateOptions, indexed: IndexedGraph): Chart[] {
  const { histogram, curve, query } = evaluation;
  const similarities: Chart = {
    title: 'Similarity of the true result',
    xLabel: query.measure,
    yLabel: 'rows',
    x: histogram.map((_, bin) => (bin + 0.5) / histogram.length),
    series: [{ label: 'rows', style: 'bars', color: BLUE, values: histogram }],
  };
  if (curve === undefined) return [similarities];
  const search = new FilterSearch(indexed, options);
  const estimates = estimate({ ...options, strategy: 'lsf' }, indexed, search);
  return [
    similarities,
    ...curveCharts(curve),
    loadChart(estimates),
    tradeOffChart(tradeOffs(search.profile, options.recall), estimates, options.recall),
  ];
}

function curveCharts(curve: readonly CurvePoint[]): Chart[] {
  const series = (label: string, key: keyof CurvePoint, style: Series['style'], color: string): Series => ({
    label,
    style,
    color,
    values: curve.map((point) => point[key]),
  });
  const axis = { xLabel: 'iterations (β)', x: curve.map(({ iterations }) => iterations) };
  const interval = [series('95% low', 'low', 'dashes', GREY), series('95% high', 'high', 'dashes', GREY)];
  return [
    {
      title: 'Recall',
      yLabel: 'recall',
      ...axis,
      series: [series('measured', 'recall', 'line', BLUE), ...interval],
    },
    {
      title: 'Survivors',
      yLabel: 'Σ|Sᵢ|',
      ...axis,
      series: [series('survivors', 'survivors', 'line', BLUE)],
    },
  ];
}

function loadChart({ exact, lsf, partitions }: Estimates): Chart {
  const relativeLoad = ({ spread }: StrategyEstimate) => {
    const loads = spread?.loads.map(({ survivors }) => survivors);
    const mean = (loads ?? []).reduce((sum, each) => sum + each, 0) / partitions;
    return Array.from({ length: partitions }, (_, partition) =>
      loads && mean > 0 ? loads[partition] / mean : null,
    );
  };
  return {
    title: 'Load per partition',
    xLabel: 'partition',
    yLabel: 'survivors over the mean',
    x: Array.from({ length: partitions }, (_, partition) => partition),
    series: [
      { label: 'lsf', style: 'left bars', color: BLUE, values: relativeLoad(lsf) },
      { label: 'exact', style: 'right bars', color: GREEN, values: relativeLoad(exact) },
    ],
  };
}

function tradeOffChart(
  best: readonly TradeOff[],
  { exact, lsf, equationOne }: Estimates,
  recall: number,
): Chart {
  // A logarithmic axis has no place for 0.
  const positive = (value: number) => Math.max(value, 1);
  const x = [...new Set([...best, exact, lsf, equationOne].map(({ survivors }) => positive(survivors)))].sort(
    (a, b) => a - b,
  );
  const series = (
    label: string,
    style: Series['style'],
    color: string,
    points: readonly TradeOff[],
  ): Series => {
    const heights = new Map(
      points.map(({ survivors, comparisons }) => [positive(survivors), positive(comparisons)]),
    );
    return { label, style, color, values: x.map((survivors) => heights.get(survivors) ?? null) };
  };
  return {
    title: `Communication and work at recall ${recall}`,
    xLabel: 'survivors',
    yLabel: 'comparisons',
    logarithmic: true,
    x,
    series: [
      series('1 to 6 rows', 'line', GREY, best),
      series(lsf.recall < recall ? `this one, at ${share(lsf.recall)}` : 'this one', 'points', BLUE, [lsf]),
      series('equation (1)', 'points', ORANGE, [equationOne]),
      series('exact', 'points', GREEN, [exact]),
    ],
  };
}
