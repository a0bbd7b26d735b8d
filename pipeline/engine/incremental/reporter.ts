import { ByteWriter } from '../../../schemas/codecs/avro-bytes.js';
import type { PartialResult } from '../../../schemas/records.js';
import { slicesOf, type Flow } from '../../dataflow/batch.js';
import { grown } from '../../similarity/sets/grow.js';
import { shownId } from '../../similarity/sides.js';
import type { ListEntries } from '../list-entries.js';
import { keyAt, neighborAt, overlapAt } from '../top-k-list.js';
import type { LiveIndex } from './overlaps/live-index.js';

/** A slice of output has at most this many records, and ends after this much of the index's work: some milliseconds. */
export const SLICE_ROWS = 2048;
const SLICE_WORK = 2 ** 21;
const TEXTS = 2 ** 16;

export interface Reporting {
  /** A top-k list that changes is reported whole, and not row by row. */
  readonly takesLists: boolean;
  /** Without it, a row's `previous` may be left at 0. */
  readonly needsPrevious: boolean;
}

/** Turns numbered results into the join's output, and says when to yield it. */
export class Reporter implements Reporting {
  readonly takesLists: boolean;
  readonly needsPrevious: boolean;
  /** How many rows this partition's part of the result has, if it was not restored. */
  rowCount = 0;
  /** Only so that the compiler keeps the reads that bring a list's ids into the cache together. */
  prefetched = 0;
  private records: PartialResult[] = [];
  private lastWork = 0;
  private readonly writer = new ByteWriter();
  /** Recent ids as strings, by the low bits of their numbers. */
  private texts: string[] = [];
  private textNodes = new Int32Array(0);

  constructor(
    private readonly index: LiveIndex,
    { takesLists, needsPrevious }: Reporting,
  ) {
    [this.takesLists, this.needsPrevious] = [takesLists, needsPrevious];
  }

  get isDue(): boolean {
    return this.records.length >= SLICE_ROWS || this.index.work - this.lastWork >= SLICE_WORK;
  }

  /** An overlap of 0 withdraws the row. `previous` is its last score, if nothing else has changed. */
  row(node: number, neighbor: number, overlap: number, score: number, previous: number): void {
    const { scope } = this.index;
    this.records.push({
      kind: 'pair',
      partition: scope.partition,
      node: this.textOf(node),
      neighbor: this.textOf(neighbor),
      score,
      overlap,
      previous,
      round: scope.round,
    });
  }

  /** As `encodeNeighbors` would, but with no strings between. */
  list(node: number, entries: ListEntries, start: number, end: number): void {
    const { writer } = this;
    const { store, threshold, scope } = this.index;
    const { bytes, offsets } = store.nodeIds;
    const markBytes = scope.plan.query.twoSided ? 1 : 0;
    for (let at = start; at < end; at++)
      this.prefetched ^= bytes[offsets[neighborAt(entries, at)]] ^ store.sizeOf(neighborAt(entries, at));
    if (end > start) writer.count(end - start);
    for (let at = start; at < end; at++) {
      const neighbor = neighborAt(entries, at);
      const overlap = overlapAt(entries, at);
      writer.span(bytes, offsets[neighbor] + markBytes, offsets[neighbor + 1]);
      writer.double(
        threshold.measure.scoreOfEntry(
          keyAt(entries, at),
          overlap,
          store.sizeOf(node),
          store.sizeOf(neighbor),
        ),
      );
      writer.count(overlap);
    }
    writer.count(0);
    this.records.push({
      kind: 'list',
      partition: scope.partition,
      node: shownId(scope.plan.query, store.nodeIds, node),
      neighbors: writer.take(),
    });
  }

  /** At least one slice, which may be empty. */
  slices(): PartialResult[][] {
    const { records } = this;
    this.records = [];
    this.lastWork = this.index.work;
    return slicesOf<Flow<PartialResult>>(records, SLICE_ROWS) as PartialResult[][];
  }

  /** After the store was renumbered. */
  forget(): void {
    this.textNodes.fill(0);
  }

  private textOf(node: number): string {
    const place = node & (TEXTS - 1);
    if (place >= this.textNodes.length) {
      this.textNodes = grown(this.textNodes, place + 1);
      while (this.texts.length < this.textNodes.length) this.texts.push('');
    }
    if (this.textNodes[place] !== node + 1) {
      this.textNodes[place] = node + 1;
      this.texts[place] = shownId(this.index.scope.plan.query, this.index.store.nodeIds, node);
    }
    return this.texts[place];
  }
}
