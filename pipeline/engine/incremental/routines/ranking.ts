/** Ranks the neighbours of the node at hand. */
import { rankKey, weightedKey } from '../../../similarity/formula.js';
import { TARGET } from '../../../similarity/roles.js';
import { min, type i32 } from '../../../wasm/portable.js';
import { beats, keyAt, pushHeap, replaceWorst, sortHeap } from '../../top-k-list.js';
import { questions } from './host.js';
import { RANKING_PRICE } from './prices.js';
import { screenNeighbors } from './screen.js';
import type { Ranking, Tally, Threshold } from './structs.js';

/** Without weights. */
// @inline
export function keyOf(ranking: Ranking, overlap: i32, size: i32, neighborSize: i32): number {
  return rankKey(ranking.index.threshold.measure, overlap, ranking.ignoresOwnSize ? 1 : size, neighborSize);
}

// @inline
export function isMet(
  threshold: Threshold,
  key: number,
  overlap: i32,
  size: i32,
  neighborSize: i32,
): boolean {
  return (
    key > 0 &&
    overlap >= threshold.minOverlap &&
    (threshold.leastKey === 0 || questions.isMet(threshold, key, overlap, size, neighborSize))
  );
}

/** Sorts the best targets that meet the threshold into `entries`, which must have room. Returns how many there are. */
export function select(ranking: Ranking, overlaps: Tally, size: i32, limit: i32): i32 {
  const index = ranking.index;
  const threshold = index.threshold;
  const weighted = index.weighted;
  const entries = ranking.entries;
  const screened = ranking.screened;
  const sizes = index.store.rows.lengths;
  let held = 0;
  // The bar rises quickly at first, so the first stretches are short.
  for (let start = 0, end = 0; start < overlaps.length; start = end) {
    end = min(min(2 * start + 32, start + 4096), overlaps.length);
    screenNeighbors(
      ranking,
      overlaps.nodes,
      overlaps.counts,
      start,
      end,
      size,
      held < limit ? 0 : keyAt(entries, 0),
    );
    index.work += RANKING_PRICE * screened.length;
    for (let at = 0; at < screened.length; at++) {
      const other = screened.values[at];
      const overlap = overlaps.counts[other];
      const key =
        weighted === null
          ? keyOf(ranking, overlap, size, sizes[other])
          : weightedKey(threshold.measure, weighted.shared[other], weighted.norm, weighted.norms[other]);
      if ((index.store.roles[other] & TARGET) === 0 || !isMet(threshold, key, overlap, size, sizes[other]))
        continue;
      if (held < limit) pushHeap(entries, 0, held++, key, other, overlap);
      else if (beats(entries, key, other, 0)) replaceWorst(entries, 0, held, key, other, overlap);
    }
  }
  sortHeap(entries, 0, held);
  return held;
}
