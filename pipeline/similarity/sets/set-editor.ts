import { Op, shareOfDeletion, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { hashBytes } from '../ids/hash.js';
import type { SetTable } from './columns.js';
import type { DeltaBatch } from './delta-batch.js';
import { ExpiryQueue } from './expiry-queue.js';
import { IntList } from './int-list.js';
import { NODE_BITS } from './list-reads.js';
import { NumberedEdits } from './numbered-edits.js';
import type { SetStore } from './set-store.js';
import { sortRange } from './sort-range.js';

/** Applies edits to a set store. Adding twice, or removing what is absent, does nothing. */
export class SetEditor {
  /** The highest time seen so far. */
  clock = -Infinity;
  private readonly edits: NumberedEdits;
  private readonly sorted = new IntList();
  private readonly picked = new IntList();
  private readonly expiry: ExpiryQueue | undefined;

  constructor(
    private readonly store: SetStore,
    /** In milliseconds. The store must be timed. */
    private readonly window?: number,
  ) {
    this.edits = new NumberedEdits(store);
    if (window !== undefined) this.expiry = new ExpiryQueue(store);
  }

  /**
   * What the block really changes is noted in `deltas`. Returns how many changes it holds.
   * Every partition gets those to a dimension, so only one counts them.
   */
  apply(block: EditBlock, deltas?: DeltaBatch, countsDimensions = true): number {
    const { edits } = this;
    let changes = 0;
    edits.open(block);
    while (edits.next()) {
      const { op, node, start, end } = edits;
      if (op === Op.deleteDimension) {
        const [share, shares] = shareOfDeletion(edits.share) ?? [0, 1];
        for (let at = start; at < end; at++)
          this.deleteDimension(edits.dimensions[at], share, shares, deltas);
        if (countsDimensions && share === 0) changes += end - start;
        continue;
      }
      this.edit(op, node, deltas);
      if (this.store.weights && op !== Op.remove) this.weigh(node, block.weights, deltas);
      if (this.expiry && op !== Op.remove) this.stamp(node, block.times, this.expiry);
      changes += op === Op.add || op === Op.remove ? end - start : 1;
    }
    this.clock = Math.max(this.clock, block.clock);
    this.expire(deltas);
    return changes;
  }

  /** Fills an empty store with a graph that lies within the window. */
  load(sets: SetTable): void {
    this.store.load(sets);
    this.clock = sets.times?.reduce((highest, time) => Math.max(highest, time), -Infinity) ?? -Infinity;
    this.expiry?.rebuild();
  }

  /** Does `SetStore.compact`, and follows it. */
  compact(): Int32Array {
    const nodes = this.store.compact();
    this.expiry?.rebuild();
    return nodes;
  }

  private edit(op: Op, node: number, deltas?: DeltaBatch): void {
    const { edits, sorted, picked } = this;
    const { rows } = this.store;
    sorted.length = picked.length = 0;
    for (let at = edits.start; at < edits.end; at++) sorted.push(edits.dimensions[at]);
    sortRange(sorted.values, 0, sorted.length);
    if (op === Op.set || op === Op.delete) {
      for (let at = rows.starts[node], end = at + rows.lengths[node], index = 0; at < end; at++) {
        while (index < sorted.length && sorted.values[index] < rows.cells[at]) index++;
        if (index === sorted.length || sorted.values[index] !== rows.cells[at]) picked.push(rows.cells[at]);
      }
      this.commit(node, false, deltas);
    }
    const adding = op !== Op.remove;
    for (let index = 0; index < sorted.length; index++) {
      const dimension = sorted.values[index];
      const isRepeat = index > 0 && dimension === sorted.values[index - 1];
      if (!isRepeat && rows.find(node, dimension) < 0 === adding) picked.push(dimension);
    }
    this.commit(node, adding, deltas);
  }

  /** Adds or removes the dimensions that were picked. */
  private commit(node: number, adding: boolean, deltas?: DeltaBatch): void {
    const { values, length } = this.picked;
    if (adding) this.store.add(node, values, length);
    else this.store.remove(node, values, length);
    deltas?.note(node, values, 0, length, adding);
    this.picked.length = 0;
  }

  /** From the last holder down, so that no posting has to move. */
  private deleteDimension(dimension: number, share: number, shares: number, deltas?: DeltaBatch): void {
    if (this.store.frequencies[dimension] === 0) return;
    const { postings } = this.store;
    const { bytes, offsets } = this.store.nodeIds;
    for (let left = postings.lengths[dimension]; left > 0; left--) {
      const node = postings.cells[postings.starts[dimension] + left - 1] & NODE_BITS;
      if (shares > 1 && hashBytes(bytes, offsets[node], offsets[node + 1], 0) % shares !== share) continue;
      this.picked.push(dimension);
      this.commit(node, false, deltas);
    }
  }

  /** An edge's weight is that of its last add. */
  private weigh(node: number, given: readonly number[], deltas?: DeltaBatch): void {
    const { dimensions, start, end } = this.edits;
    for (let index = start; index < end; index++) {
      if (!this.store.weigh(node, dimensions[index], given.at(index) ?? 1)) continue;
      deltas?.note(node, dimensions, index, index + 1, false);
      deltas?.note(node, dimensions, index, index + 1, true, given);
    }
  }

  /** An edge's time is the highest of its adds. */
  private stamp(node: number, given: readonly number[], expiry: ExpiryQueue): void {
    const { rows } = this.store;
    const times = this.store.times as Float64Array;
    for (let index = this.edits.start; index < this.edits.end; index++) {
      const at = rows.find(node, this.edits.dimensions[index]);
      times[at] = Math.max(times[at], given.at(index) ?? -Infinity);
      expiry.note(node, times[at]);
    }
  }

  private expire(deltas?: DeltaBatch): void {
    const { expiry, picked } = this;
    const { rows } = this.store;
    const cutoff = this.clock - (this.window ?? 0);
    for (let node; expiry && (node = expiry.take(cutoff)) >= 0;) {
      const times = this.store.times as Float64Array;
      let oldest = Infinity;
      for (let at = rows.starts[node], end = at + rows.lengths[node]; at < end; at++) {
        if (times[at] <= cutoff) picked.push(rows.cells[at]);
        else oldest = Math.min(oldest, times[at]);
      }
      expiry.note(node, oldest);
      this.commit(node, false, deltas);
    }
  }
}
