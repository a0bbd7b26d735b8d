import type { PartialResult, ResultChange } from '../../../schemas/records.js';
import type { Counters } from '../../dataflow/stage.js';
import { countInRound } from '../../engine/counting.js';
import type { Measure } from '../../similarity/measure.js';
import type { Results } from '../flows.js';

/** What a settled pair, or a change to a list, does to the result's rows. */
export function rowChanges(
  measure: Measure,
  counters: Counters,
): (change: PartialResult) => Results['record'][] {
  return (change) => {
    const { node } = change;
    if (change.kind === 'pair') {
      const { neighbor, score, overlap, round } = change;
      countInRound(counters, 'pairs', round, 1);
      if (overlap === 0) return [{ op: 'retract', node, neighbor }];
      const upsert = { op: 'upsert', node, neighbor, score, overlap } as const;
      return round === 0
        ? [upsert]
        : [upsert, { op: 'retire', node, round }, { op: 'retire', node: neighbor, round }];
    }
    // Retractions come first, so a reader never holds more than k rows.
    const rows = change.dropped.map((neighbor): ResultChange => ({ op: 'retract', node, neighbor }));
    for (const { neighbor, overlap, size, neighborSize } of change.entered)
      rows.push({ op: 'upsert', node, neighbor, score: measure.score(overlap, size, neighborSize), overlap });
    counters.count('pairs', rows.length);
    return rows;
  };
}
