import { ListPool } from '../../../similarity/sets/list-pool.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { neighborAt } from '../../top-k-list.js';
import type { TopKLists } from './top-k-lists.js';

/**
 * For each node, the lists that hold it. A list that drops a node does not say so, which keeps that cheap. So what
 * is noted may be outdated or repeated, and is made anew from the lists once most of it is.
 */
export class Holders {
  private pool: ListPool | undefined = undefined;

  constructor(
    private readonly store: SetStore,
    private readonly lists: TopKLists,
  ) {}

  /** Before the lists are replaced or renumbered. */
  forget(): void {
    this.pool = undefined;
  }

  note(node: number, holder: number): void {
    if (this.pool === undefined) return;
    this.pool.reserve(node + 1);
    this.pool.push(node, holder);
    if (this.pool.size > 2 * this.lists.size + this.store.nodeIds.count) this.forget();
  }

  /** By node. A caller that goes through a node's holders may shorten them to those that still hold it. */
  byNode(): ListPool {
    const pool = (this.pool ??= this.build());
    pool.reserve(this.store.nodeIds.count);
    return pool;
  }

  private build(): ListPool {
    const { lists } = this;
    const { count } = this.store.nodeIds;
    const { entries } = lists;
    const lengths = new Int32Array(count);
    for (let node = 0; node < count; node++)
      for (let at = lists.startOf(node), end = at + lists.lengthOf(node); at < end; at++)
        lengths[neighborAt(entries, at)]++;
    const pool = new ListPool({ slack: 1 / 2 });
    pool.layOut(lengths);
    const next = pool.starts.slice();
    for (let node = 0; node < count; node++)
      for (let at = lists.startOf(node), end = at + lists.lengthOf(node); at < end; at++)
        pool.cells[next[neighborAt(entries, at)]++] = node;
    return pool;
  }
}
