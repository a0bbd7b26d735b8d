// The probe's rows. Its few candidates for a list wait, and are sorted in one go.
import { rankKey, settledKey } from '../../../../similarity/formula';
import { formula, output, probe, query, weighted } from '../../../../wasm/layouts';
import { keyAt, neighborAt, overlapAt, putEntry } from '../../../top-k-list';
import { sortBest } from '../common/best-first';
import { List } from '../common/ranking';
import { addRow } from '../common/rows';

/** It never falls as what they share grows. */
// @inline
export function keyWith(other: i32, shared: f64): f64 {
  const key = rankKey(formula, shared, weighted.ownSizes[weighted.node], weighted.partnerSizes[other]);
  return weighted.isCapped ? settledKey(formula, key < 1 ? key : 1) : key;
}

// @inline
export function offer(other: i32, key: f64, overlap: i32): void {
  if (key < query.leastKey) return;
  if (query.topK === 0) addKeyedRow(other, key, overlap);
  else putEntry(changetype<List>(probe.offers), probe.offerCount++, key, other, overlap);
}

export function writeBestOffers(): void {
  if (probe.offerCount === 0) return;
  const list = changetype<List>(probe.sorted);
  sortBest(changetype<List>(probe.offers), probe.offerCount, list, query.topK);
  for (let at = 0, length = min(probe.offerCount, query.topK); at < length; at++)
    addKeyedRow(neighborAt(list, at), keyAt(list, at), overlapAt(list, at));
  probe.offerCount = 0;
}

// @inline
function addKeyedRow(other: i32, key: f64, overlap: i32): void {
  output.keys[output.rowCount] = key;
  addRow(weighted.node, other, overlap);
}
