import type { Neighbor } from '../../../schemas/records.js';
import type { Monitor } from '../../dataflow/stage.js';
import { mayReach, smallestPartner } from '../../similarity/formula.js';
import { idPrecedes } from '../../similarity/ids/id-order.js';
import { QUERY, TARGET } from '../../similarity/roles.js';
import { ROW_WIDTH, type RowBlock } from '../../similarity/sets/columns.js';
import type { Delta, DeltaBatch } from '../../similarity/sets/delta-batch.js';
import { Ranking } from './lists/ranking.js';
import { AFTER, BEFORE } from './overlaps/bucket-index.js';
import type { LiveIndex } from './overlaps/live-index.js';
import { PairOverlaps } from './pair-overlaps.js';
import { rejoin } from './rejoin.js';
import type { Reporter } from './reporter.js';
import type { ResultKeeper, Slices } from './result-keeper.js';

/** All pairs that meet a threshold. One probe tells what each pair of a node was and is, so nothing is kept for a pair. */
export class ThresholdJoin implements ResultKeeper {
  readonly footprint = 0;
  readonly listLength = undefined;

  constructor(
    private readonly index: LiveIndex,
    private readonly reporter: Reporter,
    private readonly monitor: Monitor,
  ) {}

  reserve(): void {}

  warm(): void {}

  update(delta: Delta): void {
    const { index } = this;
    const { store, threshold } = index;
    const { node, added, removed } = delta;
    const sizeBefore = store.sizeOf(node);
    index.apply(delta);
    const size = store.sizeOf(node);
    const leastSize = delta.leastSize(size);
    const { nodes, counts, length } = index.probeApplied(node, delta);
    const { rows, roles } = store;
    const least = Math.max(Math.floor(smallestPartner(threshold.measure, threshold.leastKey, leastSize)), 1);
    for (let at = 0; at < length; at++) {
      const other = nodes[at];
      const either = counts[other];
      if (either < least) continue;
      const otherSize = rows.lengths[other];
      // Nearly all end here: neither set can have had a higher score than this.
      if (!mayReach(threshold.measure, threshold.leastKey, either, Math.max(leastSize, either), otherSize))
        continue;
      const isFirst = idPrecedes(store.nodeIds, node, other);
      const first = isFirst ? node : other;
      const second = isFirst ? other : node;
      if (!(roles[first] & QUERY && roles[second] & TARGET)) continue;
      const before =
        sizeBefore > 0 && index.meets(other, BEFORE)
          ? either - rows.countShared(other, added.values, 0, added.length)
          : 0;
      const after =
        size > 0 && index.meets(other, AFTER)
          ? either - rows.countShared(other, removed.values, 0, removed.length)
          : 0;
      this.revise(
        first,
        second,
        threshold.isMet(before, sizeBefore, otherSize) ? before : 0,
        threshold.isMet(after, size, otherSize) ? after : 0,
        isFirst ? sizeBefore : otherSize,
        isFirst ? otherSize : sizeBefore,
      );
    }
  }

  *rejoin(deltas: DeltaBatch, first: number, applyAll: () => Slices): Slices {
    const { index, reporter, monitor } = this;
    const { store } = index;
    const sizes = store.rows.lengths.slice();
    const isChanged = new Uint8Array(store.nodeIds.count);
    for (let at = first; at < deltas.nodes.length; at++) isChanged[deltas.nodes.values[at]] = 1;
    const hadAny = isChanged.some((changed, node) => changed === 1 && sizes[node] > 0);
    const old = new PairOverlaps();
    for (const cells of hadAny ? rejoin(index, monitor) : []) {
      for (let at = 0; at < cells.length; at += ROW_WIDTH)
        if (isChanged[cells[at]] | isChanged[cells[at + 1]]) old.set(cells[at], cells[at + 1], cells[at + 2]);
      yield [];
    }
    yield* applyAll();
    for (const cells of rejoin(index, monitor)) {
      for (let at = 0; at < cells.length; at += ROW_WIDTH) {
        const [node, neighbor] = [cells[at], cells[at + 1]];
        if ((isChanged[node] | isChanged[neighbor]) === 0) continue;
        this.revise(
          node,
          neighbor,
          hadAny ? old.take(node, neighbor) : 0,
          cells[at + 2],
          sizes[node],
          sizes[neighbor],
        );
        if (reporter.isDue) yield* reporter.slices();
      }
      yield [];
    }
    for (const [node, neighbor, overlap] of old) {
      this.revise(node, neighbor, overlap, 0, 0, 0);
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
    const { store, threshold } = this.index;
    return new Ranking(store, threshold).neighbors(this.index.probe(node), store.sizeOf(node));
  }

  /** An overlap is 0 where the pair is not in the result. */
  private revise(
    node: number,
    neighbor: number,
    before: number,
    after: number,
    sizeBefore: number,
    neighborSizeBefore: number,
  ): void {
    const {
      store,
      threshold: { measure },
    } = this.index;
    let previous = 0;
    if (before === after) {
      if (after === 0) return;
      previous = measure.score(before, sizeBefore, neighborSizeBefore);
      if (previous === measure.score(after, store.sizeOf(node), store.sizeOf(neighbor))) return;
    }
    this.reporter.rowCount += Math.sign(after) - Math.sign(before);
    this.reporter.row(node, neighbor, after, previous);
  }
}
