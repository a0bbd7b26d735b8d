import type { Neighbor } from '../../../schemas/records.js';
import type { Monitor } from '../../dataflow/stage.js';
import { mayReach, smallestPartner } from '../../similarity/formula.js';
import { isDirected } from '../../similarity/query.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import type { Delta, DeltaBatch } from '../../similarity/sets/delta-batch.js';
import { Ranking } from './lists/ranking.js';
import type { LiveIndex } from './overlaps/live-index.js';
import type { WeightedProbe } from './overlaps/weighted-probe.js';
import { PairRows } from './pair-rows.js';
import { rejoin, type Rows } from './rejoin.js';
import type { Reporter } from './reporter.js';
import type { ResultKeeper, Slices } from './result-keeper.js';
import { allOverlaps, countHeld, leastSize as leastSizeOf, meets } from './routines/overlaps.js';
import { shiftStored } from './routines/stored-overlaps.js';
import { AFTER, BEFORE } from './routines/tally.js';

/** All pairs that meet a threshold. One probe tells what each pair of a node was and is, so nothing is kept for a pair. */
export class ThresholdJoin implements ResultKeeper {
  readonly footprint = 0;
  readonly listLength = undefined;
  private readonly isDirected: boolean;

  constructor(
    private readonly index: LiveIndex,
    private readonly reporter: Reporter,
    private readonly monitor: Monitor,
  ) {
    this.isDirected = isDirected(index.scope.plan.query);
  }

  reserve(): void {}

  warm(): void {}

  update(delta: Delta): void {
    if (this.index.weighted) this.updateWeighted(delta, this.index.weighted);
    else this.updatePlain(delta);
  }

  private updatePlain(delta: Delta): void {
    const { index } = this;
    const { store, threshold } = index;
    const { measure, leastKey } = threshold;
    const { node, added, removed } = delta;
    const sizeBefore = store.sizeOf(node);
    index.apply(delta);
    shiftStored(index, delta);
    const size = store.sizeOf(node);
    const leastSize = leastSizeOf(delta, size);
    const { nodes, counts, length } = allOverlaps(index, node, delta);
    const { rows } = store;
    const { isSymmetric } = measure;
    const least = isSymmetric ? Math.max(Math.floor(smallestPartner(measure, leastKey, leastSize)), 1) : 1;
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      const either = counts[other];
      if (either < least) continue;
      const otherSize = rows.lengths[other];
      // Nearly all end here: neither set can have had a higher score than this.
      const ownSize = Math.max(leastSize, either);
      if (
        !mayReach(measure, leastKey, either, ownSize, otherSize) &&
        (isSymmetric || !mayReach(measure, leastKey, either, otherSize, ownSize))
      )
        continue;
      const before =
        sizeBefore > 0 && meets(index, other, BEFORE) ? either - countHeld(index, other, added) : 0;
      const after = size > 0 && meets(index, other, AFTER) ? either - countHeld(index, other, removed) : 0;
      if (this.owns(node, other))
        this.revise(
          node,
          other,
          before,
          this.scoreOf(before, sizeBefore, otherSize),
          after,
          this.scoreOf(after, size, otherSize),
        );
      if (this.owns(other, node))
        this.revise(
          other,
          node,
          before,
          this.scoreOf(before, otherSize, sizeBefore),
          after,
          this.scoreOf(after, otherSize, size),
        );
    }
  }

  *rejoin(deltas: DeltaBatch, first: number, applyAll: () => Slices): Slices {
    const { index, reporter, monitor } = this;
    const { store } = index;
    const isChanged = new Uint8Array(store.nodeIds.count);
    for (let at = first; at < deltas.nodes.length; at++) isChanged[deltas.nodes.values[at]] = 1;
    const hadAny = isChanged.some((changed, node) => changed === 1 && store.sizeOf(node) > 0);
    const old = new PairRows();
    for (const rows of hadAny ? rejoin(index, monitor) : []) {
      const { cells } = rows;
      for (let at = 0; at < cells.length; at += ROW_WIDTH)
        if (isChanged[cells[at]] | isChanged[cells[at + 1]])
          old.set(cells[at], cells[at + 1], cells[at + 2], this.scoreAt(rows, at));
      yield [];
    }
    yield* applyAll();
    for (const rows of rejoin(index, monitor)) {
      for (let at = 0, { cells } = rows; at < cells.length; at += ROW_WIDTH) {
        const [node, neighbor] = [cells[at], cells[at + 1]];
        if ((isChanged[node] | isChanged[neighbor]) === 0) continue;
        this.revise(
          node,
          neighbor,
          old.take(node, neighbor),
          old.score,
          cells[at + 2],
          this.scoreAt(rows, at),
        );
        if (reporter.isDue) yield* reporter.slices();
      }
      yield [];
    }
    for (const [node, neighbor] of old) {
      this.withdraw(node, neighbor);
      if (reporter.isDue) yield* reporter.slices();
    }
  }

  finish(): Slices {
    return this.reporter.slices();
  }

  adopt(block: RowBlock): RowBlock {
    return block;
  }

  restore(): Slices {
    return [];
  }

  compact(): Int32Array {
    return this.index.store.compact();
  }

  neighborsOf(node: number): Neighbor[] {
    return new Ranking(this.index).neighbors(this.index.overlapsOf(node), this.index.store.sizeOf(node));
  }

  /** The sums before a change cannot be told from those after it, so each takes a probe. */
  private updateWeighted(delta: Delta, probe: WeightedProbe): void {
    const old = new PairRows();
    this.index.take(delta.node);
    this.eachRow(delta.node, probe, (...row) => old.set(...row));
    this.index.apply(delta);
    this.eachRow(delta.node, probe, (node, neighbor, overlap, score) =>
      this.revise(node, neighbor, old.take(node, neighbor), old.score, overlap, score),
    );
    for (const [node, neighbor] of old) this.withdraw(node, neighbor);
  }

  /** Of the node at hand. */
  private eachRow(node: number, probe: WeightedProbe, visit: PairRows['set']): void {
    const { store, threshold } = this.index;
    if (store.sizeOf(node) === 0) return;
    const { nodes, counts, length } = allOverlaps(this.index, node, null);
    const offer = (first: number, second: number, overlap: number, key: number) => {
      if (threshold.isMetByKey(key, overlap) && this.owns(first, second))
        visit(first, second, overlap, threshold.measure.scoreOfKey(key));
    };
    for (let at = 0; at < length; at++) {
      offer(node, nodes[at], counts[nodes[at]], probe.keyOf(nodes[at]));
      offer(nodes[at], node, counts[nodes[at]], probe.keyIn(nodes[at]));
    }
  }

  /** Whether the row is this partition's to report. */
  private owns(node: number, neighbor: number): boolean {
    const { roles, idPrecedes } = this.index.store;
    return (
      (roles[node] & QUERY && roles[neighbor] & TARGET) !== 0 &&
      (this.isDirected || idPrecedes(node, neighbor))
    );
  }

  /** 0 for a pair that falls short. */
  private scoreOf(overlap: number, size: number, neighborSize: number): number {
    const { threshold } = this.index;
    return threshold.isMet(overlap, size, neighborSize)
      ? threshold.measure.score(overlap, size, neighborSize)
      : 0;
  }

  private scoreAt({ cells, keys }: Rows, at: number): number {
    const { store, threshold } = this.index;
    return threshold.measure.scoreOfEntry(
      keys?.[at / ROW_WIDTH] ?? 0,
      cells[at + 2],
      store.sizeOf(cells[at]),
      store.sizeOf(cells[at + 1]),
    );
  }

  private withdraw(node: number, neighbor: number): void {
    this.reporter.rowCount--;
    this.reporter.row(node, neighbor, 0, 0, 0);
  }

  /** A score is 0 where the pair is not in the result. */
  private revise(
    node: number,
    neighbor: number,
    overlapBefore: number,
    scoreBefore: number,
    overlap: number,
    score: number,
  ): void {
    if (score === scoreBefore && (score === 0 || overlap === overlapBefore)) return;
    this.reporter.rowCount += Math.sign(score) - Math.sign(scoreBefore);
    this.reporter.row(
      node,
      neighbor,
      score === 0 ? 0 : overlap,
      score,
      score > 0 && overlap === overlapBefore ? scoreBefore : 0,
    );
  }
}
