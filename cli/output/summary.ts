/** The lines that end a run. */
import { filterFlags } from '../../connectors/report/format.js';
import { counted } from '../../connectors/wording.js';
import type { Query } from '../../pipeline/similarity/query.js';
import type { JoinStats } from '../../pipeline/stats.js';

export function describeQuery({ measure, threshold, topK }: Query): string {
  const least = threshold === undefined ? measure : `${measure} ≥ ${threshold}`;
  return topK === undefined ? least : `top ${topK} by ${least}`;
}

export function summaryOf(query: Query, stats: JoinStats): string[] {
  const found = counted(stats.pairs, query.topK === undefined ? 'pair' : 'row');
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
