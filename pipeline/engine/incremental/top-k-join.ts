import type { Neighbor } from '../../../schemas/records.js';
import type { Monitor } from '../../dataflow/stage.js';
import { QUERY } from '../../similarity/roles.js';
import { keepRows, ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import { Delta, type DeltaBatch } from '../../similarity/sets/delta-batch.js';
import { IntList } from '../../similarity/sets/int-list.js';
import { ListPool } from '../../similarity/sets/list-pool.js';
import type { SetStore } from '../../similarity/sets/set-store.js';
import { putEntry } from '../top-k-list.js';
import { holdersOf } from './lists/holders.js';
import { ListJournal } from './lists/list-journal.js';
import { Ranking } from './lists/ranking.js';
import { TopKLists } from './lists/top-k-lists.js';
import { LiveKernel } from './live-kernel.js';
import type { LiveIndex } from './overlaps/live-index.js';
import { Budget, rejoin, type Rows } from './rejoin.js';
import { SLICE_ROWS, type Reporter } from './reporter.js';
import type { ResultKeeper, Slices } from './result-keeper.js';
import { hasCut, refresh } from './routines/cuts.js';
import { touch } from './routines/journal.js';
import { needsProbe, replace } from './routines/lists.js';
import { keyOf } from './routines/ranking.js';
import type { Join } from './routines/structs.js';
import { BY_DELTAS, BY_PROBES, CHEAPEST } from './routines/update.js';
import type { Way } from './tuning.js';

const NOT_BUILT = new ListPool();
const HOLDERS_FOR_CUTS = 128;
const NEVER = 2 ** 31 - 1;

/** Each node's best k. One node's change is followed by routines/update.ts. */
export class TopKJoin implements ResultKeeper, Join {
  readonly lists: TopKLists;
  readonly journal: ListJournal;
  readonly ranking: Ranking;
  holders = NOT_BUILT;
  readonly holdersForCuts: number;
  delta = new Delta();
  readonly short = new IntList();
  private readonly store: SetStore;
  private readonly kernel: LiveKernel;
  private nodeLimit = 0;

  constructor(
    readonly index: LiveIndex,
    private readonly reporter: Reporter,
    private readonly monitor: Monitor,
    topK: number,
  ) {
    const { store, threshold, scope } = index;
    this.store = store;
    this.lists = new TopKLists(store, topK, scope.tuning.spares);
    this.journal = new ListJournal(store.rows, threshold.measure, this.lists, reporter);
    this.ranking = new Ranking(index);
    // A list that is reported whole must be read anyway.
    this.holdersForCuts = reporter.takesLists ? NEVER : (scope.tuning.holdersForCuts ?? HOLDERS_FOR_CUTS);
    this.kernel = new LiveKernel(this, scope);
  }

  get footprint(): number {
    return this.lists.size;
  }

  get listLength(): number {
    return this.lists.longest + 1;
  }

  reserve(): void {
    const { count } = this.store.nodeIds;
    if (count === this.nodeLimit) return;
    this.nodeLimit = count;
    const longest = Math.min(this.listLength, count);
    this.lists.reserve(count);
    this.journal.reserve(count);
    this.ranking.entries.reserve(longest);
    // What `report` needs in `finish`: a slice, and a list whose rows all go and come.
    this.reporter.reserve(Math.min(SLICE_ROWS, 2 * longest * count) + 2 * longest);
    if (this.holders !== NOT_BUILT) this.holders.reserve(count);
  }

  warm(): void {
    this.renewHolders();
    this.kernel.warm();
  }

  update(delta: Delta, way: Way | undefined): void {
    this.delta = delta;
    this.journal.noteSize(delta.node);
    this.index.apply(delta);
    this.renewHolders();
    this.kernel.update(way === undefined ? CHEAPEST : way === 'probes' ? BY_PROBES : BY_DELTAS);
  }

  *rejoin(deltas: DeltaBatch, first: number, applyAll: () => Slices): Slices {
    for (let at = first; at < deltas.nodes.length; at++) this.journal.noteSize(deltas.nodes.values[at]);
    yield* applyAll();
    yield* this.rankAll(true);
  }

  *finish(): Slices {
    const { journal, reporter } = this;
    if (this.short.length > 0) yield* this.refill();
    for (let record = 0; (record = this.kernel.report(record, SLICE_ROWS)) < journal.records.length;)
      yield* reporter.slices(this.lists);
    journal.clear();
    this.lists.shrink();
    yield* reporter.slices(this.lists);
  }

  adopt(block: RowBlock): RowBlock {
    if (this.lists.size === 0) this.expectLists();
    this.replaceLists(block);
    let [last, rank] = [-1, 0];
    return keepRows(block, (node) => {
      rank = node === last ? rank + 1 : 0;
      last = node;
      return rank < this.lists.topK;
    });
  }

  restore(progress: Monitor['progress']): Slices {
    return this.rankAll(false, { progress });
  }

  compact(): Int32Array {
    const nodes = this.store.compact(this.lists.boundNodeMarks());
    this.lists.renumber(nodes);
    [this.holders, this.nodeLimit] = [NOT_BUILT, 0];
    return nodes;
  }

  neighborsOf(node: number): Neighbor[] {
    const { lists } = this;
    if (hasCut(lists, node)) refresh(this, node, -1, 0);
    const length = Math.min(lists.lengths[node], lists.topK);
    return this.ranking.scored(lists, lists.starts[node], length, this.store.sizeOf(node));
  }

  private renewHolders(): void {
    const { holders, lists, nodeLimit } = this;
    if (holders === NOT_BUILT || holders.size > 2 * lists.size + nodeLimit)
      this.holders = holdersOf(lists, nodeLimit);
    else holders.shrink();
  }

  /** Probes for the lists that have run out of spares. Its slices are only pauses. */
  private *refill(): Slices {
    const { index, reporter, short } = this;
    // Where many nodes tie, they list the same few, and their spares all run out at once.
    for (let at = 0, budget = new Budget(index, short.length); at < short.length; at++) {
      if (!needsProbe(this.lists, short.values[at])) continue;
      if (budget.isSpent(at)) {
        yield* this.rankAll(true);
        break;
      }
      index.take(short.values[at]);
      this.kernel.refill(short.values[at]);
      if (reporter.isDue) yield* reporter.slices();
    }
    short.clear();
  }

  /** Makes every list anew. Its slices are only pauses. */
  private *rankAll(isNews: boolean, monitor: Pick<Monitor, 'progress'> = this.monitor): Slices {
    const { store, lists, journal } = this;
    this.holders = NOT_BUILT;
    if (lists.size === 0) this.expectLists();
    const isRanked = new Uint8Array(store.nodeIds.count);
    for (const rows of rejoin(this.index, monitor, this.listLength)) {
      const { cells } = rows;
      for (let at = 0; at < cells.length; at += ROW_WIDTH) {
        if (isNews) touch(journal, cells[at]);
        isRanked[cells[at]] = 1;
      }
      this.replaceLists(rows);
      yield [];
    }
    for (let node = 0; node < isRanked.length; node++) {
      if (isRanked[node] === 1 || !(store.roles[node] & QUERY)) continue;
      if (lists.lengths[node] > 0) touch(journal, node);
      replace(lists, node, this.ranking.entries, 0);
    }
  }

  private expectLists(): void {
    const { roles, nodeIds, edgeCount } = this.store;
    const queries = roles.subarray(0, nodeIds.count).reduce((count, role) => count + (role & QUERY), 0);
    this.lists.expect(Math.min(queries * this.lists.longest, 4 * edgeCount));
  }

  /** From rows that hold whole lists, best first. */
  private replaceLists({ cells, keys }: Rows): void {
    const { ranking } = this;
    const sizes = this.store.rows.lengths;
    for (let at = 0; at < cells.length;) {
      const node = cells[at];
      let length = 0;
      for (; at < cells.length && cells[at] === node; at += ROW_WIDTH) {
        const key =
          keys?.[at / ROW_WIDTH] ?? keyOf(ranking, cells[at + 2], sizes[node], sizes[cells[at + 1]]);
        putEntry(ranking.entries, length++, key, cells[at + 1], cells[at + 2]);
      }
      replace(this.lists, node, ranking.entries, length);
    }
  }
}
