import { EdgeBlock, EditReader, Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import type { IdSpans, IdTable } from '../ids/id-table.js';
import { grown } from './grow.js';
import { IntList } from './int-list.js';
import type { SetStore } from './set-store.js';

/** What is fetched for more than these would leave the cache again before its turn. */
const IDS_AT_ONCE = 256;

/** Ids in a block's bytes, and their numbers once they are interned. */
class Spans implements IdSpans {
  length = 0;
  spans = new Int32Array(0);
  numbers = new Int32Array(0);

  push(start: number, end: number, number = -1): void {
    if (this.length === this.numbers.length) {
      this.numbers = grown(this.numbers, this.length + 1);
      this.spans = grown(this.spans, 2 * this.numbers.length);
    }
    this.spans[2 * this.length] = start;
    this.spans[2 * this.length + 1] = end;
    this.numbers[this.length++] = number;
  }

  internIn(table: IdTable, bytes: Buffer): void {
    const { spans, numbers, length } = this;
    if (length <= IDS_AT_ONCE) {
      table.internAll(bytes, this, length);
      return;
    }
    for (let first = 0; first < length; first += IDS_AT_ONCE) {
      const some = { spans: spans.subarray(2 * first), numbers: numbers.subarray(first) };
      table.internAll(bytes, some, Math.min(IDS_AT_ONCE, length - first));
    }
  }
}

/**
 * Reads a block of edits in a store's numbers, an entry at a time. The ids are looked up beforehand, all together,
 * so that their cache misses overlap.
 */
export class NumberedEdits {
  op: Op = Op.add;
  /** -1 for a `deleteDimension`. */
  node = -1;
  /** The entry's dimensions are `dimensions[start .. end)`, and their times lie at the same places of the block's. */
  start = 0;
  end = 0;
  /** For a `deleteDimension`: see `shareOfDeletion`. */
  share = '';

  private readonly nodeIds = new Spans();
  private readonly dimensionIds = new Spans();
  /** For each entry, its op and where its dimensions end. */
  private readonly entries = new IntList();
  private readonly shares: string[] = [];
  private nextEntry = 0;
  private nextNode = 0;

  constructor(private readonly store: SetStore) {}

  get dimensions(): Int32Array {
    return this.dimensionIds.numbers;
  }

  open(block: EditBlock): void {
    const { nodeIds, dimensionIds, entries } = this;
    nodeIds.length = dimensionIds.length = entries.length = this.nextEntry = this.nextNode = this.end = 0;
    if (block instanceof EdgeBlock) {
      nodeIds.push(0, 0, this.store.nodeIds.internText(block.node));
      dimensionIds.push(0, 0, this.store.dimensionIds.internText(block.dimension));
      entries.push(block.edit);
      entries.push(1);
    } else this.read(block);
    this.store.reserve();
  }

  next(): boolean {
    const { values, length } = this.entries;
    if (this.nextEntry === length) return false;
    this.op = values[this.nextEntry++] as Op;
    this.start = this.end;
    this.end = values[this.nextEntry++];
    this.node = this.op === Op.deleteDimension ? -1 : this.nodeIds.numbers[this.nextNode++];
    if (this.node < 0) this.share = this.shares.pop() ?? '';
    return true;
  }

  private read(block: EditBlock): void {
    const { nodeIds, dimensionIds, entries } = this;
    for (const reader = new EditReader(block); reader.next();) {
      if (reader.op === Op.deleteDimension) this.shares.push(reader.node);
      else nodeIds.push(reader.nodeStart, reader.nodeEnd);
      for (let left = reader.length; left > 0; left--) {
        reader.span();
        dimensionIds.push(reader.start, reader.end);
      }
      entries.push(reader.op);
      entries.push(dimensionIds.length);
    }
    if (this.shares.length > 1) this.shares.reverse();
    nodeIds.internIn(this.store.nodeIds, block.entries);
    dimensionIds.internIn(this.store.dimensionIds, block.entries);
  }
}
