/**
 * A node's list is the best of the join partitions' lists for it. The store holds each of those under a key of its
 * own, as the change that builds it from nothing, so a change rewrites only its own.
 */
import type { PartialList, PartialResults, Ranked } from '../../../schemas/records.js';
import { LargeMap } from '../../dataflow/large-map.js';
import type { TaskContext } from '../../dataflow/stage.js';
import type { Store } from '../../dataflow/store.js';
import { SLICE_ROWS } from '../../engine/incremental/live-join.js';
import { ListEntries } from '../../engine/list-entries.js';
import { neighborAt, pushHeap, sortHeap } from '../../engine/top-k-list.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import type { Measure } from '../../similarity/measure.js';
import type { Plan } from '../../similarity/plan.js';
import { measureOf } from '../../similarity/query.js';
import type { Results } from '../flows.js';

const NONE: readonly Ranked[] = [];

export class ListMerger {
  private readonly measure: Measure;
  private readonly topK: number;
  private candidates = NONE;
  private readonly entries = new ListEntries(
    (a, b) => compareIds(this.candidates[a].neighbor, this.candidates[b].neighbor) < 0,
  );

  constructor(
    { query }: Plan,
    private readonly store: Store<PartialResults>,
    /** Given, a changed list comes out as changes to its rows, and not whole. */
    private readonly rowsOf: ((change: PartialList) => Results['record'][]) | undefined,
    private readonly context: TaskContext,
  ) {
    this.measure = measureOf(query);
    this.topK = query.topK ?? Infinity;
  }

  /** Takes all of a batch's changes to a node together, so partitions that report together cause one change. */
  *merge(partials: readonly PartialList[]): Iterable<Results['record'][]> {
    const byNode = new LargeMap<PartialList[]>();
    for (const partial of partials)
      if (!byNode.get(partial.node)?.push(partial)) byNode.set(partial.node, [partial]);
    const results: Results['record'][] = [];
    let rows = 0;
    for (const [node, changes] of byNode) {
      const lists = Array.from({ length: this.context.partitions }, (_, partition) => {
        const [saved] = (this.store.get(`${partition}:${node}`) ?? []) as (PartialList | undefined)[];
        return saved?.entered ?? NONE;
      });
      const before = this.best(lists);
      for (const change of changes) lists[change.partition] = this.save(lists[change.partition], change);
      const after = this.best(lists);
      for (const result of this.report(changes[0], before, after)) results.push(result);
      if ((rows += before.length + after.length) < SLICE_ROWS) continue;
      yield results.splice(0);
      rows = 0;
    }
    yield results;
  }

  private save(list: readonly Ranked[], change: PartialList): readonly Ranked[] {
    const replaced = new Set([...change.dropped, ...change.entered.map(({ neighbor }) => neighbor)]);
    const entered = this.best([list.filter(({ neighbor }) => !replaced.has(neighbor)), change.entered]);
    const key = `${change.partition}:${change.node}`;
    if (entered.length > 0) this.store.set(key, [{ ...change, dropped: [], entered }]);
    else this.store.delete(key);
    return entered;
  }

  /** Under LSF several lists may have a neighbour, and disagree while changes are under way. The best entry stands. */
  private best(lists: readonly (readonly Ranked[])[]): readonly Ranked[] {
    const filled = lists.filter(({ length }) => length > 0);
    if (filled.length <= 1) return filled.at(0) ?? NONE;
    const { entries } = this;
    const candidates = (this.candidates = filled.flat());
    entries.reserve(candidates.length);
    for (const [index, entry] of candidates.entries())
      pushHeap(entries, 0, index, this.keyOf(entry), index, 0);
    sortHeap(entries, 0, candidates.length);
    const best = new Map<string, Ranked>();
    for (let at = 0; at < candidates.length && best.size < this.topK; at++) {
      const entry = candidates[neighborAt(entries, at)];
      if (!best.has(entry.neighbor)) best.set(entry.neighbor, entry);
    }
    return [...best.values()];
  }

  private report(
    subject: PartialList,
    before: readonly Ranked[],
    after: readonly Ranked[],
  ): Results['record'][] {
    const left = new Map(before.map((entry) => [entry.neighbor, entry]));
    const entered = after.filter((entry) => {
      const old = left.get(entry.neighbor);
      left.delete(entry.neighbor);
      return old?.overlap !== entry.overlap || this.keyOf(old) !== this.keyOf(entry);
    });
    if (left.size + entered.length === 0) return [];
    if (this.rowsOf) return this.rowsOf({ ...subject, dropped: [...left.keys()], entered });
    this.context.count('pairs', 1);
    const neighbors = after.map(({ neighbor, overlap, size, neighborSize }) => ({
      neighbor,
      score: this.measure.score(overlap, size, neighborSize),
      overlap,
    }));
    return [{ op: 'list', node: subject.node, neighbors }];
  }

  private keyOf({ overlap, size, neighborSize }: Ranked): number {
    return this.measure.rankKey(overlap, size, neighborSize);
  }
}
