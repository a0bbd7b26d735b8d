// Decides which pairs of a bucket are worth sending to the host, which has the last word.
import { rankKey } from '../../../../similarity/formula';
import { buckets, formula, graph, NodeSummary, query } from '../../../../wasm/layouts';
import { beatsKth } from '../common/ranking';
import { addPair, addRow } from '../common/rows';
import { hasMetBefore } from './first-meeting';
import { kthKeyOf, kthNodeOf, summaryAt } from './summaries';
import { markSettled } from './verified-pairs';

/** Whether, with this overlap, `other` would meet the threshold and enter the list of `summary`. */
export function wants(summary: NodeSummary, other: NodeSummary, overlap: i32): bool {
  const kthKey = kthKeyOf(summary);
  return (
    overlap > 0 &&
    // Under LSF, roles are those of two collections. A node that is only a target wants nothing for a list.
    (graph.roles.addressOf(0) === 0 || graph.roles[summary.node] !== graph.roles[other.node]) &&
    beatsKth(rankKey(formula, overlap, summary.size, other.size), other.node, kthKey, kthNodeOf(summary))
  );
}

/** Sends a verified pair if it is wanted. For a top-k list, the row holds positions. */
export function settle(position: i32, other: i32, overlap: i32, isWanted: bool): void {
  // The first meeting may be under way on another thread, so this one must leave no mark.
  if (isWanted && buckets.dropsRepeats && hasMetBefore(position, other)) return;
  markSettled(position, other);
  if (!isWanted) return;
  if (query.topK > 0) addRow(position, other, overlap);
  else addPair(summaryAt(position).node, summaryAt(other).node, overlap);
}
