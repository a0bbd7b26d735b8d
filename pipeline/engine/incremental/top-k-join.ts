import type { LocalNode, Neighbor, PartialList, Placement, Ranked } from '../../../schemas/records.js';
import type { Query } from '../../similarity/query.js';
import { ROW_WIDTH } from '../../similarity/sets/columns.js';
import type { Threshold } from '../../similarity/threshold.js';
import { freshJoin, suitsFreshJoin } from './fresh-join.js';
import type { LiveIndex } from './live-index.js';
import { Pace, SLICE_ROWS, type LiveJoin } from './live-join.js';
import { RankedLists, STALE } from './ranked-lists.js';
import { Ranking } from './ranking.js';
import { Selection } from './selection.js';

/** A changed node's new list is first sought above this share of its old floor. Too high a guess costs a second probe. */
const FLOOR_GUESS = 0.75;

/** Top-k mode. One probe gives a changed node's own list, the lists that held it, and those that it now enters. */
export class TopKJoin implements LiveJoin {
  rowsGained = 0;
  private readonly topK: number;
  private readonly ranking: Ranking;
  private readonly ranked: RankedLists;
  private readonly selection: Selection;

  constructor(
    private readonly index: LiveIndex,
    private readonly threshold: Threshold,
    private readonly query: Query & { readonly topK: number },
  ) {
    this.topK = query.topK;
    this.ranking = new Ranking(threshold);
    this.ranked = new RankedLists(this.ranking, this.topK, threshold.leastKey);
    this.selection = new Selection(index, threshold);
  }

  *apply(placements: readonly Placement[]): Iterable<PartialList[]> {
    if (placements.length === 0) return;
    const { index, ranked } = this;
    const pace = new Pace(index);
    // When a batch outnumbers the residents, making every list anew is cheaper than all the offers.
    const probe = placements.length <= index.nodes.size;
    for (const [node, slot] of probe ? [] : index.nodes) {
      ranked.note(slot, node);
      ranked.invalidate(slot);
    }
    for (const placement of placements) {
      const slot = index.place(placement.node, placement, { probe });
      ranked.admit(slot);
      ranked.note(slot, placement.node);
      if (probe) this.rerank(placement.node, slot);
      else ranked.invalidate(slot);
      if (index.sizes[slot] === 0) ranked.release(slot);
      if (pace.due()) yield [];
    }
    if (!probe || this.manyRanOut()) yield* this.rankAll(pace);
    yield* this.claimChanges(placements[0].partition, pace);
  }

  *restore(residents: Iterable<readonly [string, LocalNode]>): Iterable<void> {
    const pace = new Pace(this.index);
    for (const [node, resident] of residents) {
      this.ranked.admit(this.index.place(node, resident, { probe: false }));
      if (pace.due()) yield;
    }
    const steps = this.rankAll(pace)[Symbol.iterator]();
    while (steps.next().done !== true) yield;
  }

  neighborsOf(slot: number): Neighbor[] {
    return this.ranked.lists[slot].slice(0, this.topK).map((entry) => this.ranking.scored(entry));
  }

  /** Brings the lists up to date with the node that was just placed. */
  private rerank(node: string, slot: number): void {
    const { index, ranked } = this;
    const { leastKey } = this.threshold;
    const size = index.sizes[slot];
    const floor = ranked.floors[slot];
    const guess =
      floor === STALE || floor === ranked.completeFloor
        ? 0
        : FLOOR_GUESS * floor * Math.min(1, index.sizeBefore / size);
    const bar = size === 0 ? STALE : Math.max(guess, leastKey);
    index.shortlist(slot, bar, ranked.floors);
    const { count, slots } = index.overlaps;
    // Lists share the resident's own string, so it compares equal at a glance.
    const id = size === 0 ? node : index.nodes.ids[slot];
    for (let at = 0; at < count; at++) this.offer(id, size, slots[at]);
    if (size > 0) ranked.keep(slot, this.selection.best(slot, ranked.capacity, bar), bar === leastKey);
  }

  private offer(node: string, size: number, other: number): void {
    const { threshold, ranked } = this;
    const { sizes, sizeBefore, overlaps, nodes } = this.index;
    const otherSize = sizes[other];
    const before = overlaps.shared[2 * other];
    const overlap = overlaps.shared[2 * other + 1];
    if (before === overlap && sizeBefore === size) return;

    const floor = ranked.floors[other];
    const was = threshold.isMet(before, sizeBefore, otherSize);
    const strengthBefore = was ? threshold.measure.rankKey(before, sizeBefore, otherSize) : -1;
    const strength = threshold.measure.rankKey(overlap, size, otherSize);
    let entry: Ranked | undefined;
    if (strength >= floor && threshold.isMet(overlap, size, otherSize)) {
      entry = { neighbor: node, overlap, size: otherSize, neighborSize: size };
    } else if (strengthBefore < floor) return;

    const list = ranked.revised(other, node, strengthBefore, entry);
    if (list === undefined) return;
    ranked.note(other, nodes.ids[other]);
    ranked.keep(other, list, floor === ranked.completeFloor);
  }

  /** Where many nodes tie, they list the same few, and their spares all run out at once. */
  private manyRanOut(): boolean {
    const { index } = this;
    return this.ranked.countStale() > index.nodes.size / 4 && suitsFreshJoin(index, this.threshold);
  }

  /** Makes every list anew. Its slices are empty: they are only pauses. */
  private *rankAll(pace: Pace): Iterable<never[]> {
    const { index, ranked, selection } = this;
    if (!suitsFreshJoin(index, this.threshold)) {
      for (const [, slot] of index.nodes) {
        this.repair(slot);
        if (pace.due()) yield [];
      }
      return;
    }
    const lists = index.nodes.ids.map((): Ranked[] => []);
    for (const rows of freshJoin(index, { ...this.query, topK: ranked.capacity })) {
      for (let at = 0; at < rows.length; at += ROW_WIDTH) {
        lists[rows[at]].push(selection.entryOf(rows[at], rows[at + 1], rows[at + 2]));
      }
      yield [];
    }
    for (const [, slot] of index.nodes) ranked.keep(slot, lists[slot], true);
  }

  private repair(slot: number): void {
    this.index.probe(slot);
    this.ranked.keep(slot, this.selection.best(slot, this.ranked.capacity), true);
  }

  private *claimChanges(partition: number, pace: Pace): Iterable<PartialList[]> {
    const { ranked, topK } = this;
    let claims: PartialList[] = [];
    let rows = 0;
    for (const { node, slot, before } of ranked.takeRevisions()) {
      if (slot !== undefined && ranked.floors[slot] === STALE) this.repair(slot);
      const old = before.slice(0, topK);
      const list = slot === undefined ? [] : ranked.lists[slot].slice(0, topK);
      const { dropped, entered } = this.ranking.difference(old, list);
      if (dropped.length + entered.length > 0) {
        claims.push({ kind: 'list', partition, node, dropped, entered });
        this.rowsGained += list.length - old.length;
        rows += dropped.length + entered.length;
      }
      if (rows < SLICE_ROWS && !pace.due()) continue;
      yield claims;
      [claims, rows] = [[], 0];
    }
    yield claims;
  }
}
