import { ListPool } from '../../../similarity/sets/list-pool.js';
import { neighborAt } from '../../top-k-list.js';
import type { TopKLists } from './top-k-lists.js';

/**
 * For each node, the lists that hold it. A list that drops a node does not say so, which keeps that cheap. So what
 * is noted later may be outdated or repeated, and is made anew once most of it is.
 */
export function holdersOf(lists: TopKLists, nodeLimit: number): ListPool {
  const { starts, lengths } = lists;
  const counts = new Int32Array(nodeLimit);
  for (let node = 0; node < nodeLimit; node++)
    for (let at = starts[node]; at < starts[node] + lengths[node]; at++) counts[neighborAt(lists, at)]++;
  const holders = new ListPool({ slack: 1 / 2 });
  holders.layOut(counts);
  const next = holders.starts.slice();
  for (let node = 0; node < nodeLimit; node++)
    for (let at = starts[node]; at < starts[node] + lengths[node]; at++)
      holders.cells[next[neighborAt(lists, at)]++] = node;
  return holders;
}
