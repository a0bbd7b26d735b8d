import { compareIds } from '../../pipeline/similarity/ids/id-order.js';
import type { ResultTable } from './result-table.js';

export interface Recommendation {
  readonly node: string;
  readonly score: number;
}

/** The nodes' lists added up, without those nodes, best first. */
export function recommend(
  table: ResultTable,
  nodes: ReadonlySet<string>,
  limit: number,
  twoSided = false,
): Recommendation[] {
  const sums = new Map<string, number>();
  // In a fixed order, so that the last digit of a sum does not depend on how it was asked for.
  for (const node of [...nodes].sort(compareIds))
    for (const { neighbor, score } of table.neighborsOf(node, Infinity))
      // With two collections, a neighbour with the same id is another node.
      if (twoSided || !nodes.has(neighbor)) sums.set(neighbor, (sums.get(neighbor) ?? 0) + score);
  return Array.from(sums, ([node, score]) => ({ node, score }))
    .sort((a, b) => b.score - a.score || compareIds(a.node, b.node))
    .slice(0, limit);
}
