import type { Neighbor } from '../../../schemas/records.js';
import type { Monitor } from '../../dataflow/stage.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { keepRows, ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import type { Delta, DeltaBatch } from '../../similarity/sets/delta-batch.js';
import { grown } from '../../similarity/sets/grow.js';
import { IntList } from '../../similarity/sets/int-list.js';
import type { SetStore } from '../../similarity/sets/set-store.js';
import { neighborAt, overlapAt, putEntry, rankOf, shiftEntries } from '../top-k-list.js';
import { Holders } from './lists/holders.js';
import { ListJournal } from './lists/list-journal.js';
import { Ranking } from './lists/ranking.js';
import { Reach } from './lists/reach.js';
import { TopKLists } from './lists/top-k-lists.js';
import { AFTER } from './overlaps/bucket-index.js';
import type { LiveIndex } from './overlaps/live-index.js';
import { Tally, type Overlaps } from './overlaps/tally.js';
import { Budget, rejoin, type Rows } from './rejoin.js';
import type { Reporter } from './reporter.js';
import type { ResultKeeper, Slices } from './result-keeper.js';
import type { Way } from './tuning.js';

/**
 * Each node's best k. A set that grows can rise only with the holders of its new dimensions, and otherwise only
 * falls in the lists that hold it. A set that shrinks can rise anywhere, so that takes all its overlaps.
 */

/** In the index's units of work. */
const ENTRY_COST = 60;
const RANKING_COST = 12;
const NO_OVERLAPS: Overlaps = new Tally();

export class TopKJoin implements ResultKeeper {
  private readonly store: SetStore;
  private readonly lists: TopKLists;
  private readonly holders: Holders;
  private readonly journal: ListJournal;
  private readonly ranking: Ranking;
  private readonly reach: Reach;
  /** By node: whether its list holds the node at hand, or that one's list holds it. */
  private holds = new Uint8Array(0);
  private readonly short = new IntList();
  /** Whether a set that only loses dimensions can gain no neighbour by that. */
  private readonly keepsRanking: boolean;

  constructor(
    private readonly index: LiveIndex,
    private readonly reporter: Reporter,
    private readonly monitor: Monitor,
    private readonly topK: number,
  ) {
    const { store, threshold, scope } = index;
    this.store = store;
    this.lists = new TopKLists(store, Math.min(topK + (scope.tuning.spares ?? 1 + (topK >> 2)), 2 ** 30));
    this.holders = new Holders(store, this.lists);
    this.journal = new ListJournal(store, this.lists, topK, threshold.measure);
    this.ranking = new Ranking(index);
    this.reach = new Reach(index);
    this.keepsRanking =
      this.ranking.ignoresOwnSize && threshold.leastKey === 0 && scope.plan.filter === undefined;
  }

  get footprint(): number {
    return this.lists.size;
  }

  get listLength(): number {
    return this.lists.capacity + 1;
  }

  reserve(): void {
    this.lists.reserve();
    this.holds = grown(this.holds, this.store.nodeIds.count);
  }

  warm(): void {
    this.holders.byNode();
  }

  update(delta: Delta, way: Way | undefined): void {
    const { index, store } = this;
    const { node } = delta;
    const sizeBefore = store.sizeOf(node);
    this.journal.noteSize(node);
    index.apply(delta);
    const size = store.sizeOf(node);
    const isProbed =
      index.weighted !== undefined ||
      size < sizeBefore ||
      sizeBefore === 0 ||
      (way === undefined ? index.prefersProbe(delta) : way === 'probes');
    const overlaps =
      size === 0 ? NO_OVERLAPS : isProbed ? index.probeApplied(node) : index.closerNodes(delta);
    const overlapNow = (other: number, before: number) => {
      if (isProbed) return size === 0 ? 0 : overlaps.counts[other];
      return index.meets(other, AFTER) ? before + index.shiftOf(delta, other) : 0;
    };
    if (store.roles[node] & TARGET)
      this.reviseHolders(node, overlaps, overlapNow, this.reach.of(delta, Math.min(sizeBefore, size)));
    if (!(store.roles[node] & QUERY)) return;
    if (isProbed && (size === 0 || delta.added.length > 0 || !this.keepsRanking)) {
      this.rank(node, overlaps);
      return;
    }
    this.reviseOwn(node, overlapNow);
    if (!isProbed) this.offerOthers(node, overlaps);
  }

  *rejoin(deltas: DeltaBatch, first: number, applyAll: () => Slices): Slices {
    for (let at = first; at < deltas.nodes.length; at++) this.journal.noteSize(deltas.nodes.values[at]);
    yield* applyAll();
    yield* this.rankAll(true);
  }

  *finish(): Slices {
    const { index, lists, journal, reporter } = this;
    const { short } = this;
    short.length = 0;
    for (let at = 0; at < journal.length; at++) {
      const node = journal.nodeAt(at);
      if (lists.lengthOf(node) < this.topK && lists.lacksAny(node)) short.push(node);
    }
    // Where many nodes tie, they list the same few, and their spares all run out at once.
    for (let at = 0, budget = new Budget(index, short.length); at < short.length; at++) {
      if (budget.isSpent(at)) {
        yield* this.rankAll(true);
        break;
      }
      this.rank(short.values[at], index.probe(short.values[at]));
      if (reporter.isDue) yield* reporter.slices();
    }
    for (let at = 0; at < journal.length; at++) {
      journal.report(at, reporter);
      if (reporter.isDue) yield* reporter.slices();
    }
    journal.clear();
    yield* reporter.slices();
  }

  adopt(block: RowBlock): RowBlock {
    if (this.lists.size === 0) this.expectLists();
    this.replaceLists(block);
    let [last, rank] = [-1, 0];
    return keepRows(block, (node) => {
      rank = node === last ? rank + 1 : 0;
      last = node;
      return rank < this.topK;
    });
  }

  restore(progress: Monitor['progress']): Slices {
    return this.rankAll(false, { progress });
  }

  compact(): Int32Array {
    const nodes = this.store.compact(this.lists.boundNodeMarks());
    this.lists.renumber(nodes);
    this.holders.forget();
    return nodes;
  }

  neighborsOf(node: number): Neighbor[] {
    const { lists } = this;
    const length = Math.min(lists.lengthOf(node), this.topK);
    return this.ranking.scored(lists.entries, lists.startOf(node), length, this.store.sizeOf(node));
  }

  /** Among the lists that a change reaches: rescores the node in those that hold it, and puts it into those that now admit it. */
  private reviseHolders(
    node: number,
    overlaps: Overlaps,
    overlapNow: (holder: number, before: number) => number,
    reach: Reach | undefined,
  ): void {
    const { lists, holds, journal } = this;
    const holders = this.holders.byNode();
    const { cells } = holders;
    const first = holders.starts[node];
    const end = first + holders.lengths[node];
    const start = reach?.moveToEnd(cells, first, end) ?? first;
    let kept = start;
    lists.prefetch(cells, start, end);
    for (let index = start; index < end; index++) {
      const holder = cells[index];
      const rank = holds[holder] === 0 ? lists.rankIn(holder, node) : -1;
      if (rank < 0) continue;
      const at = lists.startOf(holder) + rank;
      const before = overlapAt(lists.entries, at);
      const overlap = overlapNow(holder, before);
      const key = this.keyFor(holder, node, overlap);
      const to = key === 0 ? -1 : lists.placeFor(holder, at, key);
      const spares = lists.startOf(holder) + this.topK;
      if (at < spares && to >= 0 && to < spares) journal.touchRow(holder, node, before, overlap);
      else if (at < spares || (to >= 0 && to < spares)) journal.touch(holder);
      if (to < 0) lists.drop(holder, at);
      else {
        lists.rescore(at, to, key, overlap);
        cells[kept++] = holder;
        holds[holder] = 1;
      }
    }
    const others = this.ranking.mayAdmit(overlaps, this.store.sizeOf(node), lists.boundKeys);
    let lacking = 0;
    for (let at = reach?.moveToEnd(others.values, 0, others.length) ?? 0; at < others.length; at++)
      if (holds[others.values[at]] === 0) others.values[lacking++] = others.values[at];
    for (let index = start; index < kept; index++) holds[cells[index]] = 0;
    holders.resize(node, kept - first);
    this.index.charge(ENTRY_COST * (end - start) + start - first);
    lists.prefetch(others.values, 0, lacking);
    for (let at = 0; at < lacking; at++)
      this.offer(others.values[at], node, overlaps.counts[others.values[at]]);
  }

  /** Puts those into the node's list that it lacks and admits. */
  private offerOthers(node: number, overlaps: Overlaps): void {
    const { lists, store } = this;
    const taken = this.ranking.mayEnter(overlaps, store.sizeOf(node), lists.boundKeys[node]);
    for (let at = 0; at < taken.length; at++) {
      const other = taken.values[at];
      if (store.roles[other] & TARGET && lists.rankIn(node, other) < 0)
        this.offer(node, other, overlaps.counts[other]);
    }
  }

  /** Rescores every entry of the node's own list. */
  private reviseOwn(node: number, overlapNow: (neighbor: number, before: number) => number): void {
    const { lists } = this;
    const { entries } = lists;
    const sorted = this.ranking.entries;
    this.journal.touch(node);
    sorted.reserve(lists.lengthOf(node));
    let length = 0;
    for (let at = lists.startOf(node), end = at + lists.lengthOf(node); at < end; at++) {
      const neighbor = neighborAt(entries, at);
      const overlap = overlapNow(neighbor, overlapAt(entries, at));
      const key = this.keyFor(node, neighbor, overlap);
      if (key === 0) continue;
      const rank = rankOf(sorted, 0, length, key, neighbor);
      shiftEntries(sorted, length++, rank);
      putEntry(sorted, rank, key, neighbor, overlap);
    }
    lists.rewrite(node, sorted, length);
  }

  /** The neighbour's key if it belongs in the node's list, and otherwise 0. With weights it must be the one last probed. */
  private keyFor(node: number, neighbor: number, overlap: number): number {
    if (overlap === 0) return 0;
    const sizes = this.store.rows.lengths;
    const key = this.index.weighted?.keyIn(node) ?? this.ranking.keyOf(overlap, sizes[node], sizes[neighbor]);
    return this.lists.admits(node, key, neighbor) &&
      this.ranking.isMet(key, overlap, sizes[node], sizes[neighbor])
      ? key
      : 0;
  }

  /** For a neighbour that the list lacks. */
  private offer(node: number, neighbor: number, overlap: number): void {
    const key = this.keyFor(node, neighbor, overlap);
    if (key === 0) return;
    this.journal.touch(node);
    this.lists.insert(node, key, neighbor, overlap);
    this.holders.note(neighbor, node);
    this.index.charge(ENTRY_COST);
  }

  /** Makes a list anew from all its node's overlaps. */
  private rank(node: number, overlaps: Overlaps): void {
    const { lists, ranking } = this;
    const length = ranking.select(overlaps, this.store.sizeOf(node), this.listLength);
    this.index.charge(RANKING_COST * ranking.examined);
    this.journal.touch(node);
    const { holds } = this;
    const mark = (value: number) => {
      for (let at = lists.startOf(node), end = at + lists.lengthOf(node); at < end; at++)
        holds[neighborAt(lists.entries, at)] = value;
    };
    mark(1);
    for (let at = 0; at < Math.min(length, lists.capacity); at++)
      if (holds[neighborAt(ranking.entries, at)] === 0)
        this.holders.note(neighborAt(ranking.entries, at), node);
    mark(0);
    lists.replace(node, ranking.entries, length);
  }

  /** Makes every list anew. Its slices are only pauses. */
  private *rankAll(isNews: boolean, monitor: Pick<Monitor, 'progress'> = this.monitor): Slices {
    const { store, lists, journal } = this;
    this.holders.forget();
    if (lists.size === 0) this.expectLists();
    const isRanked = new Uint8Array(store.nodeIds.count);
    for (const rows of rejoin(this.index, monitor, this.listLength)) {
      const { cells } = rows;
      for (let at = 0; at < cells.length; at += ROW_WIDTH) {
        if (isNews) journal.touch(cells[at]);
        isRanked[cells[at]] = 1;
      }
      this.replaceLists(rows);
      yield [];
    }
    for (let node = 0; node < isRanked.length; node++) {
      if (isRanked[node] === 1 || !(store.roles[node] & QUERY)) continue;
      if (lists.lengthOf(node) > 0) journal.touch(node);
      lists.replace(node, this.ranking.entries, 0);
    }
  }

  private expectLists(): void {
    const { roles, nodeIds, edgeCount } = this.store;
    const queries = roles.subarray(0, nodeIds.count).reduce((count, role) => count + (role & QUERY), 0);
    this.lists.expect(Math.min(queries * this.lists.capacity, 4 * edgeCount));
  }

  /** From rows that hold whole lists, best first. */
  private replaceLists({ cells, keys }: Rows): void {
    const { ranking } = this;
    const sizes = this.store.rows.lengths;
    for (let at = 0; at < cells.length;) {
      const node = cells[at];
      let length = 0;
      for (; at < cells.length && cells[at] === node; at += ROW_WIDTH) {
        ranking.entries.reserve(length + 1);
        putEntry(
          ranking.entries,
          length++,
          keys?.[at / ROW_WIDTH] ?? ranking.keyOf(cells[at + 2], sizes[node], sizes[cells[at + 1]]),
          cells[at + 1],
          cells[at + 2],
        );
      }
      this.lists.replace(node, ranking.entries, length);
    }
  }
}
