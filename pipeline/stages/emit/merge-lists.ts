import { decodeNeighbors, encodeNeighbors, isEmptyList } from '../../../schemas/codecs/neighbor-list.js';
import type { Neighbor, PartialList, PartialPair } from '../../../schemas/records.js';
import { listCodec } from '../../codecs/states.js';
import { LargeMap } from '../../dataflow/large-map.js';
import type { TaskContext } from '../../dataflow/stage.js';
import type { Store } from '../../dataflow/store.js';
import { SLICE_ROWS } from '../../engine/incremental/reporter.js';
import { ListEntries } from '../../engine/list-entries.js';
import { neighborAt, pushHeap, sortHeap } from '../../engine/top-k-list.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import { revisedRow } from './row-changes.js';

/** A node's list is the best of the join partitions' lists for it. The store holds each of those under a key of its own. */
export class ListMerger {
  private readonly store: Store<string>;
  private candidates: readonly Neighbor[] = [];
  private readonly entries = new ListEntries(
    (a, b) => compareIds(this.candidates[a].neighbor, this.candidates[b].neighbor) < 0,
  );

  constructor(
    private readonly topK: number,
    private readonly context: TaskContext,
  ) {
    this.store = context.store({ codec: listCodec });
  }

  changedLists(partials: readonly PartialList[]): Iterable<PartialList[]> {
    return this.merge(partials, (subject, before, after) => {
      const neighbors = encodeNeighbors(after);
      return neighbors.equals(encodeNeighbors(before)) ? [] : [{ ...subject, neighbors }];
    });
  }

  /** Yields the rows that have changed. Retractions come first, so a reader never holds more than k rows. */
  mergeIntoRows(partials: readonly PartialList[]): Iterable<PartialPair[]> {
    return this.merge(partials, ({ node, partition }, before, after) => {
      const [old, now] = [before, after].map((list) => new Map(list.map((entry) => [entry.neighbor, entry])));
      const neighbors = [...old.keys()].filter((neighbor) => !now.has(neighbor)).concat([...now.keys()]);
      return neighbors.flatMap((neighbor) => {
        const subject = {
          kind: 'pair',
          partition,
          node,
          neighbor,
          score: 0,
          overlap: 0,
          previous: 0,
          round: 0,
        } as const;
        return revisedRow(subject, old.get(neighbor), now.get(neighbor)) ?? [];
      });
    });
  }

  /** Takes all of a batch's changes to a node together, so partitions that report together cause one change. */
  private *merge<Out>(
    partials: readonly PartialList[],
    compare: (subject: PartialList, before: readonly Neighbor[], after: readonly Neighbor[]) => Out[],
  ): Iterable<Out[]> {
    const byNode = new LargeMap<PartialList[]>();
    for (const partial of partials)
      if (!byNode.get(partial.node)?.push(partial)) byNode.set(partial.node, [partial]);
    const results: Out[] = [];
    let rows = 0;
    for (const [node, changes] of byNode) {
      const lists = Array.from({ length: this.context.partitions }, (_, partition) => {
        const saved = this.store.get(`${partition}:${node}`);
        return saved === undefined ? [] : decodeNeighbors(Buffer.from(saved, 'latin1'));
      });
      const before = this.best(lists);
      for (const { partition, neighbors } of changes) {
        lists[partition] = decodeNeighbors(neighbors);
        if (isEmptyList(neighbors)) this.store.delete(`${partition}:${node}`);
        else this.store.set(`${partition}:${node}`, neighbors.toString('latin1'));
      }
      const after = this.best(lists);
      for (const result of compare(changes[0], before, after)) results.push(result);
      if ((rows += before.length + after.length) < SLICE_ROWS) continue;
      yield results.splice(0);
      rows = 0;
    }
    yield results;
  }

  /** Under LSF several lists may have a neighbour, and disagree while changes are under way. The best entry stands. */
  private best(lists: readonly (readonly Neighbor[])[]): readonly Neighbor[] {
    const filled = lists.filter(({ length }) => length > 0);
    if (filled.length <= 1) return filled.at(0) ?? [];
    const { entries } = this;
    const candidates = (this.candidates = filled.flat());
    entries.reserve(candidates.length);
    for (const [index, { score }] of candidates.entries()) pushHeap(entries, 0, index, score, index, 0);
    sortHeap(entries, 0, candidates.length);
    const best = new Map<string, Neighbor>();
    for (let at = 0; at < candidates.length && best.size < this.topK; at++) {
      const entry = candidates[neighborAt(entries, at)];
      if (!best.has(entry.neighbor)) best.set(entry.neighbor, entry);
    }
    return [...best.values()];
  }
}
