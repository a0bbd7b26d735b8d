import { EditWriter, type EditBlock } from '../../schemas/codecs/edit-block.js';
import { setLogCodec } from '../codecs/states.js';
import type { ColumnarContext } from '../dataflow/stage.js';
import type { Restorable, Save } from '../dataflow/store.js';
import type { IdList } from '../similarity/ids/id-list.js';
import type { SetStore } from '../similarity/sets/set-store.js';
import { writeSet } from '../similarity/sets/write-edits.js';

/**
 * A set store's changelog: the edits that it took, a block under each number. So an edge costs its own bytes,
 * however large its node. Once the log is twice as long as the sets, a sweep appends them too, a few with each
 * batch. Edits are idempotent, so when the sweep ends, all that was logged before it began can go.
 */

/** In the bytes of entries: what a record costs beside them, and how long any log may be. */
const RECORD_BYTES = 64;
const SHORT_LOG_BYTES = 2 ** 18;
/** A sweep writes this many bytes for each one of edits. */
const SWEEP_RATE = 2;
const MOST_TOMBSTONES = 2 ** 12;

export class SetLog implements Restorable<EditBlock> {
  private readonly save: Save<EditBlock> | undefined;
  /** The log is the blocks `[first, next)`, and those from `needed` on are enough to restore it. */
  private first = 0;
  private needed = 0;
  private next = 0;
  /** Of the blocks from `needed` on. */
  bytes = 0;
  private sweep: { readonly from: number; readonly bytesBefore: number; node: number } | undefined;
  /** The bytes that the sweep may write. */
  private credit = 0;
  private readonly writer = new EditWriter();

  constructor(
    context: ColumnarContext,
    private readonly owner: {
      readonly store: SetStore;
      /** Takes what was logged, in order. */
      replay(blocks: readonly EditBlock[]): Iterable<unknown>;
    },
    private readonly shortBytes = SHORT_LOG_BYTES,
  ) {
    this.save = context.register(this, { codec: setLogCodec });
  }

  get size(): number {
    return this.owner.store.nodeCount;
  }

  get items(): number {
    return this.owner.store.edgeCount;
  }

  append(block: EditBlock): void {
    if (this.save === undefined) return;
    const bytes = this.write(block);
    if (this.sweep) this.credit += SWEEP_RATE * bytes;
  }

  /** Call it once the store holds all that was appended. Swept sets are logged under this round and clock. */
  trim(round: number, clock: number): void {
    if (this.save === undefined) return;
    const { store } = this.owner;
    // An empty store needs no log, unless there is a clock or a round to remember.
    if (store.nodeCount === 0 && clock === -Infinity && round === 0) this.clear();
    else if (!this.sweep && this.bytes > 2 * bytesOfSets(store) + this.shortBytes)
      this.sweep = { from: this.next, bytesBefore: this.bytes, node: 0 };
    if (this.sweep && this.credit > 0) this.sweepOn(this.sweep, round, clock);
    const end = Math.min(this.needed, this.first + MOST_TOMBSTONES);
    while (this.first < end) this.save(String(this.first++), undefined);
  }

  /** Nothing that was logged so far is needed any more. */
  clear(): void {
    [this.needed, this.bytes, this.sweep, this.credit] = [this.next, 0, undefined, 0];
  }

  /** Follows `SetStore.compact`. */
  renumber(nodes: Int32Array): void {
    if (this.sweep) this.sweep.node = nodes.subarray(0, this.sweep.node).filter((node) => node >= 0).length;
  }

  restore(saved: Iterable<readonly [string, EditBlock]>): Iterable<unknown> {
    const numbered = Array.from(saved, ([key, block]) => ({ number: Number(key), block }));
    numbered.sort((a, b) => a.number - b.number);
    this.first = this.needed = this.next = numbered.at(0)?.number ?? 0;
    for (const { number, block } of numbered) {
      if (number !== this.next++)
        throw new Error(`state was lost: a changelog lacks its block ${this.next - 1}`);
      this.bytes += bytesOfBlock(block);
    }
    return this.owner.replay(numbered.map(({ block }) => block));
  }

  private sweepOn(sweep: NonNullable<SetLog['sweep']>, round: number, clock: number): void {
    const { writer } = this;
    const { store } = this.owner;
    const { count } = store.nodeIds;
    for (; sweep.node < count && this.credit > writer.bytes.length; sweep.node++) {
      if (store.sizeOf(sweep.node) > 0) writeSet(writer, store, sweep.node);
      if (writer.isFull) this.credit -= this.write(writer.close(0, round, clock));
    }
    this.credit -= this.write(writer.close(0, round, clock));
    if (sweep.node < count) return;
    [this.needed, this.bytes, this.sweep, this.credit] = [
      sweep.from,
      this.bytes - sweep.bytesBefore,
      undefined,
      0,
    ];
  }

  private write(block: EditBlock): number {
    this.save?.(String(this.next++), block);
    this.bytes += bytesOfBlock(block);
    return bytesOfBlock(block);
  }
}

function bytesOfBlock({ entries, times, weights }: EditBlock): number {
  return RECORD_BYTES + entries.length + 8 * (times.length + weights.length);
}

/** Roughly, from the mean length of an id. */
function bytesOfSets({ nodeIds, dimensionIds, nodeCount, edgeCount, rows }: SetStore): number {
  const meanOf = ({ offsets, count }: IdList) => offsets[count] / Math.max(count, 1);
  return (
    nodeCount * (4 + meanOf(nodeIds)) + edgeCount * (1 + meanOf(dimensionIds) + 8 * rows.payloads.length)
  );
}
