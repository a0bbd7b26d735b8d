import type { LocalNode, Neighbor, PartialPair, Placement } from '../../../schemas/records.js';
import { compareIds } from '../../similarity/ids/id-order.js';
import type { Query } from '../../similarity/query.js';
import { ROW_WIDTH } from '../../similarity/sets/columns.js';
import type { Threshold } from '../../similarity/threshold.js';
import { freshJoin, suitsFreshJoin } from './fresh-join.js';
import type { LiveIndex } from './live-index.js';
import { Pace, SLICE_ROWS, type LiveJoin } from './live-join.js';
import { Ranking } from './ranking.js';
import { Selection } from './selection.js';

/** Threshold mode. One probe tells what each pair was and what it is now, so nothing is kept for a pair. */
export class PairJoin implements LiveJoin {
  rowsGained = 0;

  constructor(
    private readonly index: LiveIndex,
    private readonly threshold: Threshold,
    private readonly query: Query,
  ) {}

  apply(placements: readonly Placement[]): Iterable<PartialPair[]> {
    const { index } = this;
    const fresh = index.nodes.size === 0 && suitsFreshJoin(index, this.threshold, placements);
    return fresh ? this.start(placements) : this.update(placements);
  }

  private *update(placements: readonly Placement[]): Iterable<PartialPair[]> {
    const pace = new Pace(this.index);
    let claims: PartialPair[] = [];
    for (const placement of placements) {
      this.claimChanges(placement, claims);
      if (claims.length < SLICE_ROWS && !pace.due()) continue;
      let start = 0;
      do yield claims.slice(start, (start += SLICE_ROWS));
      while (start < claims.length);
      claims = [];
    }
    yield claims;
  }

  *restore(residents: Iterable<readonly [string, LocalNode]>): Iterable<void> {
    const pace = new Pace(this.index);
    for (const [node, resident] of residents) {
      this.index.place(node, resident, { probe: false });
      if (pace.due()) yield;
    }
  }

  neighborsOf(slot: number): Neighbor[] {
    this.index.probe(slot);
    const ranking = new Ranking(this.threshold);
    return new Selection(this.index, this.threshold)
      .best(slot, Infinity)
      .map((entry) => ranking.scored(entry));
  }

  private *start(placements: readonly Placement[]): Iterable<PartialPair[]> {
    const { index } = this;
    const pace = new Pace(index);
    for (const placement of placements) {
      index.place(placement.node, placement, { probe: false });
      if (pace.due()) yield [];
    }
    const { ids } = index.nodes;
    for (const rows of freshJoin(index, this.query)) {
      const claims: PartialPair[] = [];
      for (let at = 0; at < rows.length; at += ROW_WIDTH) {
        const overlap = rows[at + 2];
        const score = this.threshold.measure.score(overlap, index.sizes[rows[at]], index.sizes[rows[at + 1]]);
        claims.push(claimOf(placements[0], ids[rows[at]], ids[rows[at + 1]], score, overlap));
      }
      this.rowsGained += claims.length;
      yield claims;
    }
  }

  private claimChanges(placement: Placement, claims: PartialPair[]): void {
    const { index, threshold } = this;
    const { node } = placement;
    const slot = index.place(node, placement, { probe: true });
    index.shortlist(slot, threshold.leastKey);
    const { sizes, sizeBefore } = index;
    const { count, slots, shared } = index.overlaps;
    const size = sizes[slot];
    for (let at = 0; at < count; at++) {
      const other = slots[at];
      const otherSize = sizes[other];
      const before = shared[2 * other];
      const after = shared[2 * other + 1];
      const was = threshold.isMet(before, sizeBefore, otherSize);
      const is = threshold.isMet(after, size, otherSize);
      if (was === is && (!is || (before === after && sizeBefore === size))) continue;
      this.rowsGained += Number(is) - Number(was);
      const score = is ? threshold.measure.score(after, size, otherSize) : 0;
      claims.push(claimOf(placement, node, index.nodes.ids[other], score, is ? after : 0));
    }
  }
}

function claimOf(
  { partition, round }: Placement,
  a: string,
  b: string,
  score: number,
  overlap: number,
): PartialPair {
  const inOrder = compareIds(a, b) < 0;
  return { kind: 'pair', partition, node: inOrder ? a : b, neighbor: inOrder ? b : a, score, overlap, round };
}
