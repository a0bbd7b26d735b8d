// Decides which pairs of a bucket are worth sending to the host, which has the last word.
import { rankKey } from '../../../../similarity/formula';
import { formula, NodeSummary, query } from '../../../../wasm/layouts';
import { beatsKth } from '../common/ranking';
import { addPair, addRow } from '../common/rows';
import { kthKeyOf, kthNodeOf, summaryAt } from './summaries';

/** Whether, with this overlap, `other` would meet the threshold and enter the list of `summary`. */
export function wants(summary: NodeSummary, other: NodeSummary, overlap: i32): bool {
  const kthKey = kthKeyOf(summary);
  return (
    overlap > 0 &&
    beatsKth(rankKey(formula, overlap, summary.size, other.size), other.node, kthKey, kthNodeOf(summary))
  );
}

/** Sends a pair that is wanted. For a top-k list, the row holds positions. */
export function report(position: i32, other: i32, overlap: i32): void {
  if (query.topK > 0) addRow(position, other, overlap);
  else addPair(summaryAt(position).node, summaryAt(other).node, overlap);
}
