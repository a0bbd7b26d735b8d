import { SIDE_MARKS } from '../../../schemas/ids.js';
import type { Neighbor, PartialPair, ResultChange } from '../../../schemas/records.js';
import type { Counters } from '../../dataflow/stage.js';
import type { ReportedRows } from '../../engine/incremental/reported-rows.js';
import type { Results } from '../flows.js';

export type Row = Pick<PartialPair, 'node' | 'neighbor'>;

/** What settled pairs do to the result's rows. In matching they also retire their nodes. */
export function rowChanges(
  pairs: readonly PartialPair[],
  counters: Counters,
  twoSided = false,
): Results['record'][] {
  counters.count('pairs', pairs.length);
  const changes: Results['record'][] = pairs.map(({ node, neighbor, score, overlap }) =>
    changeOf(node, neighbor, score, overlap),
  );
  for (let at = 0; at < pairs.length; at++) {
    const { node, neighbor, overlap, round } = pairs[at];
    if (round === 0 || overlap === 0) continue;
    counters.count(`pairs.${round}`, 1);
    for (const paired of twoSided
      ? [SIDE_MARKS.first + node, SIDE_MARKS.against + neighbor]
      : [node, neighbor])
      changes.push({ op: 'retire', node: paired, round });
  }
  return changes;
}

/** The same for rows that retire nothing, with no pair between. */
export function reportedChanges(rows: ReportedRows, counters: Counters): ResultChange[] {
  const changes = rows.map(changeOf);
  counters.count('pairs', changes.length);
  return changes;
}

function changeOf(node: string, neighbor: string, score: number, overlap: number): ResultChange {
  return overlap === 0 ? { op: 'retract', node, neighbor } : { op: 'upsert', node, neighbor, score, overlap };
}

/** A key for a store. */
export function keyOfRow({ node, neighbor }: Row): string {
  return `${node.length}:${node}${neighbor}`;
}

export function rowOfKey(key: string): Row {
  const start = key.indexOf(':') + 1;
  const end = start + parseInt(key);
  return { node: key.slice(start, end), neighbor: key.slice(end) };
}

/** A row's new state, with its score before if nothing else has changed. Undefined if it has not changed at all. */
export function revisedRow(
  subject: PartialPair,
  before: Neighbor | undefined,
  after: Neighbor | undefined,
): PartialPair | undefined {
  if (before?.score === after?.score && before?.overlap === after?.overlap) return undefined;
  const { score = 0, overlap = 0 } = after ?? {};
  return { ...subject, score, overlap, previous: before?.overlap === overlap ? before.score : 0 };
}
