import type { CheckedChange } from '../records.js';
import { ByteReader, ByteWriter } from './avro-bytes.js';

/**
 * Edits stay in their Avro encoding (edits.v2.avsc) all the way from a job's input to the join's index, in memory
 * too. So a stage that only passes them on, or logs them, does not touch them.
 */

/** In the order of the schema's symbols. */
export const Op = { add: 0, remove: 1, set: 2, delete: 3, deleteDimension: 4, keep: 5 } as const;
export type Op = (typeof Op)[keyof typeof Op];

/** A run of edits. Each is an op, a node and some dimensions. */
export interface EditBlock {
  readonly op: 'edits';
  /** Where it is going. It is not stored. */
  readonly partition: number;
  readonly count: number;
  readonly entries: Buffer;
  /** One for each dimension of each entry, -Infinity where it has none. Without a window, empty. */
  readonly times: readonly number[];
  /** Likewise, or empty where all are 1. */
  readonly weights: readonly number[];
  /** The highest time that its writer has seen, or -Infinity. */
  readonly clock: number;
  /** The round of matching, or 0. */
  readonly round: number;
}

/** A `deleteDimension` has no node, or in its place such as `0/3`: only the nodes that hash to the first of three partitions. */
export function shareOfDeletion(node: string): [share: number, shares: number] | undefined {
  const [share, shares] = /^(\d{1,4})\/(\d{1,4})$/.exec(node)?.slice(1).map(Number) ?? [0, 0];
  return share < shares ? [share, shares] : undefined;
}

const FULL_BYTES = 192 * 1024;

export class EditWriter {
  count = 0;
  readonly bytes = new ByteWriter();
  private times: number[] = [];
  /** They reach as far as the last that is not 1. */
  private weights: number[] = [];
  /** Among the block's dimensions: the first of the open entry, and how many there are. */
  private firstDimension = 0;
  private dimensionCount = 0;

  get isFull(): boolean {
    return (
      this.bytes.length + 8 * (this.times.length + (this.weights.length && this.dimensionCount)) >= FULL_BYTES
    );
  }

  /** Follow it with the node, `dimensions`, and `end`. */
  begin(op: Op): void {
    this.count++;
    this.bytes.count(op);
  }

  /** Follow it with that many strings. */
  dimensions(length: number): void {
    this.expect(length);
    if (length > 0) this.bytes.count(length);
  }

  end(): void {
    this.bytes.count(0);
  }

  time(time: number): void {
    this.times.push(time);
  }

  /** Of the open entry's dimension at this index. Call it in their order. */
  weight(index: number, weight: number): void {
    if (weight === 1) return;
    while (this.weights.length < this.firstDimension + index) this.weights.push(1);
    this.weights.push(weight);
  }

  write(op: Op, node: string, dimensions: readonly string[], time?: number): void {
    this.begin(op);
    this.bytes.text(node);
    this.dimensions(dimensions.length);
    for (const dimension of dimensions) {
      this.bytes.text(dimension);
      if (time !== undefined) this.time(time);
    }
    this.end();
  }

  change(change: CheckedChange, time?: number): void {
    if (change.op === 'set') this.write(Op.set, change.node, change.dimensions, time);
    else if (change.op === 'delete') this.write(Op.delete, change.node, []);
    else if (change.op === 'delete-dimension') this.write(Op.deleteDimension, '', [change.dimension], time);
    else this.write(Op[change.op], change.node, change.tokens ?? [change.dimension], time);
    if ('weights' in change) change.weights?.forEach((weight, index) => this.weight(index, weight));
  }

  /** Takes the reader's entry as it is, but for its times. */
  copy(reader: EditReader): void {
    reader.skipDimensions();
    this.count++;
    this.bytes.raw(reader.bytes, reader.entryStart, reader.at);
    this.expect(reader.length);
    for (let index = 0; reader.hasWeights && index < reader.length; index++)
      this.weight(index, reader.weightOf(index));
  }

  /** The writer starts afresh. */
  close(partition: number, round = 0, clock = -Infinity): EditBlock {
    const { count, times, weights } = this;
    while (weights.length > 0 && weights.length < this.dimensionCount) weights.push(1);
    this.count = this.dimensionCount = 0;
    if (weights.length > 0) this.weights = [];
    if (times.length > 0) this.times = [];
    const entries = this.bytes.take();
    return {
      op: 'edits',
      partition,
      count,
      entries,
      times: times.length > 0 ? times : NO_VALUES,
      weights: weights.length > 0 ? weights : NO_VALUES,
      clock,
      round,
    };
  }

  private expect(dimensions: number): void {
    this.firstDimension = this.dimensionCount;
    this.dimensionCount += dimensions;
  }
}

export const NO_VALUES: readonly number[] = [];

/**
 * Adds or removes one edge, with no time or weight, on the only partition. It is encoded only if its bytes are asked
 * for: in one process nothing needs them, and they would cost a tenth of the change.
 */
export class EdgeBlock implements EditBlock {
  readonly op = 'edits';
  readonly partition = 0;
  readonly count = 1;
  readonly times = NO_VALUES;
  readonly weights = NO_VALUES;
  readonly clock = -Infinity;
  readonly round = 0;

  constructor(
    readonly edit: typeof Op.add | typeof Op.remove,
    readonly node: string,
    readonly dimension: string,
  ) {}

  get entries(): Buffer {
    const writer = new EditWriter();
    writer.write(this.edit, this.node, [this.dimension]);
    return writer.bytes.take();
  }
}

/** Stands on one entry at a time. Its dimensions are read with `span` or `text`, all of them or none. */
export class EditReader extends ByteReader {
  op: Op = Op.add;
  nodeStart = 0;
  nodeEnd = 0;
  /** How many dimensions the entry has. */
  length = 0;
  entryStart = 0;
  private dimensionsStart = 0;
  private isEnded = true;
  private left: number;
  private firstValue = 0;

  constructor(private readonly block: EditBlock) {
    super(block.entries);
    this.left = block.count;
  }

  get node(): string {
    return this.bytes.toString('utf8', this.nodeStart, this.nodeEnd);
  }

  next(): boolean {
    this.skipDimensions();
    if (this.left-- <= 0) return false;
    this.firstValue += this.length;
    this.entryStart = this.at;
    this.op = this.count() as Op;
    this.span();
    this.nodeStart = this.start;
    this.nodeEnd = this.end;
    this.length = this.count();
    this.dimensionsStart = this.at;
    this.isEnded = this.length === 0;
    return true;
  }

  timeOf(index: number): number {
    return this.block.times.at(this.firstValue + index) ?? -Infinity;
  }

  get hasWeights(): boolean {
    return this.block.weights.length > 0;
  }

  weightOf(index: number): number {
    return this.block.weights[this.firstValue + index];
  }

  dimensions(): string[] {
    return Array.from({ length: this.length }, () => this.text());
  }

  /** Goes to the end of the entry. */
  skipDimensions(): void {
    if (this.isEnded) return;
    if (this.at === this.dimensionsStart) for (let left = this.length; left > 0; left--) this.span();
    this.at++;
    this.isEnded = true;
  }
}
