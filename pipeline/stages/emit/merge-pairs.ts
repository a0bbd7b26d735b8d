/**
 * Under LSF a pair may meet in several partitions, and lives while any reports it. The store holds each one's report.
 * They may disagree while changes are under way. The newest stands, and they agree once drained.
 */
import type { PartialPair } from '../../../schemas/records.js';
import { LargeMap } from '../../dataflow/large-map.js';
import type { Store } from '../../dataflow/store.js';
import { keyOfRow, revisedRow } from './row-changes.js';

/** Returns the pairs that have changed. The batch is taken whole, so partitions that report together cause one change. */
export function mergePairs(
  partials: readonly PartialPair[],
  store: Store<readonly PartialPair[]>,
): PartialPair[] {
  const standing = (key: string) => store.get(key)?.at(-1);
  const touched = new LargeMap<{ subject: PartialPair; before: PartialPair | undefined }>();
  for (const partial of partials) {
    const key = keyOfRow(partial);
    if (touched.get(key) === undefined) touched.set(key, { subject: partial, before: standing(key) });
    const others = (store.get(key) ?? []).filter(({ partition }) => partition !== partial.partition);
    const reports = partial.overlap > 0 ? others.concat(partial) : others;
    if (reports.length > 0) store.set(key, reports);
    else store.delete(key);
  }
  const changed: PartialPair[] = [];
  for (const [key, { subject, before }] of touched) {
    const row = revisedRow(standing(key) ?? subject, before, standing(key));
    if (row) changed.push(row);
  }
  return changed;
}
