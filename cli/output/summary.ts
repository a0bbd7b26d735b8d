/** The lines that end a run. */
import { filterFlags } from '../../connectors/report/format.js';
import { counted } from '../../connectors/wording.js';
import { isDirected, type Query } from '../../pipeline/similarity/query.js';
import type { JoinStats } from '../../pipeline/stats.js';

/** The measure and its threshold, with all else that decides which pairs count. */
export function describeBound(query: Query): string {
  const { measure, threshold, shrink, asymmetry, minOverlap, minDegree, maxDegree } = query;
  const numbers = Object.entries({
    shrink,
    asymmetry,
    'min overlap': minOverlap,
    'min degree': minDegree,
    'max degree': maxDegree,
  });
  return [
    `${query.weighted ? 'weighted ' : ''}${measure}${threshold === undefined ? '' : ` ≥ ${threshold}`}`,
    ...numbers.flatMap(([name, value]) => (value === undefined ? [] : [`${name} ${value}`])),
    ...(query.twoSided ? ['two collections'] : []),
    ...(query.chosen ? ['chosen nodes'] : []),
  ].join(', ');
}

export function describeQuery(query: Query): string {
  return query.topK === undefined ? describeBound(query) : `top ${query.topK} by ${describeBound(query)}`;
}

export function summaryOf(query: Query, stats: JoinStats): string[] {
  const found = counted(stats.pairs, isDirected(query) ? 'row' : 'pair');
  const graph = `${counted(stats.nodes, 'node')} and ${counted(stats.edges, 'edge')}`;
  // Only the exact strategy may claim 1.
  const recall = Math.min(Math.floor(stats.expectedRecall * 1000), 999) / 1000;
  const quality = stats.strategy === 'exact' ? 'exact' : `approximate, expected recall ${recall}`;
  const rounds = (stats.rounds ?? []).map(
    ({ activeNodes, survivors, pairs }, index) =>
      `round ${index + 1}: ${counted(activeNodes, 'node')}, ${counted(survivors, 'survivor')}, ${counted(pairs, 'pair')}`,
  );
  const seconds = stats.totalSeconds.toFixed(2);
  const filter = stats.filter ? [`filter: ${filterFlags(stats.filter, stats.seed)}`] : [];
  return [
    ...filter,
    ...rounds,
    `${found} (${describeQuery(query)}) from ${graph} in ${seconds} s: ${quality}`,
  ];
}
