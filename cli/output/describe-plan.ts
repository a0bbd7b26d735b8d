import { filterFlags } from '../../connectors/report/format.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import { describeBound } from './summary.js';

export function describePlan({ query, seed, filter, rounds, expectedRecall }: Plan): string {
  const [{ topK }, bound] = [query, describeBound(query)];
  const asked = topK === undefined ? bound : `top ${topK}, ${bound}`;
  if (filter === undefined) return `${asked}; exact`;
  const matching = rounds === undefined ? '' : ` in ${rounds.length} rounds`;
  const recall = `expected recall ${expectedRecall.toFixed(3)}`;
  return `${asked}; approximate (LSF${matching}, ${recall}): ${filterFlags(filter, seed)}`;
}
