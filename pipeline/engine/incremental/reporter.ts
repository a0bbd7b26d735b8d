import { ByteWriter } from '../../../schemas/codecs/avro-bytes.js';
import type { PartialResult } from '../../../schemas/records.js';
import { slicesOf, type Batch, type Flow } from '../../dataflow/batch.js';
import { grown } from '../../similarity/sets/grow.js';
import { IntList } from '../../similarity/sets/int-list.js';
import { shownId } from '../../similarity/sides.js';
import { keyAt, neighborAt, overlapAt } from '../top-k-list.js';
import { IdTexts } from './id-texts.js';
import type { LiveIndex } from './overlaps/live-index.js';
import { ReportedRows } from './reported-rows.js';
import { putRow, REPORTED_CELLS } from './routines/journal.js';
import type * as structs from './routines/structs.js';

/** A slice of output has at most this many records, and ends after this much of the index's work: some milliseconds. */
export const SLICE_ROWS = 2048;
const SLICE_WORK = 2 ** 21;

export type Reported = Flow<PartialResult, ReportedRows>;

export interface Reporting {
  /** A top-k list that changes is reported whole, and not row by row. */
  readonly takesLists: boolean;
  /** Rows are reported as `ReportedRows`, for a reader that takes each slice at once. */
  readonly takesColumns: boolean;
  /** Without it, a row's `previous` may be left at 0. */
  readonly needsPrevious: boolean;
}

/** Turns numbered results into the join's output, and says when to yield it. */
export class Reporter implements Reporting, structs.Reporter {
  readonly takesLists: boolean;
  readonly takesColumns: boolean;
  readonly needsPrevious: boolean;
  /** How many rows this partition's part of the result has, if it was not restored. */
  rowCount = 0;
  /** Only so that the compiler keeps the reads that bring ids into the cache together. */
  prefetched = 0;
  /** Rows wait here as numbers. */
  readonly rows = new IntList();
  scores: Float64Array = new Float64Array(0);
  private lastWork = 0;
  private readonly writer = new ByteWriter();
  private texts: IdTexts;

  constructor(
    private readonly index: LiveIndex,
    { takesLists, takesColumns, needsPrevious }: Reporting,
  ) {
    [this.takesLists, this.takesColumns, this.needsPrevious] = [takesLists, takesColumns, needsPrevious];
    this.texts = new IdTexts(index.store, index.scope.plan.query);
  }

  get isDue(): boolean {
    return this.rows.length >= REPORTED_CELLS * SLICE_ROWS || this.index.work - this.lastWork >= SLICE_WORK;
  }

  /** Makes room for this many rows. */
  reserve(count: number): void {
    this.rows.values = grown(this.rows.values, REPORTED_CELLS * count);
    this.scores = grown(this.scores, REPORTED_CELLS * count);
  }

  /** See `putRow`. */
  row(node: number, neighbor: number, overlap: number, score: number, previous: number): void {
    this.reserve(this.rows.length / REPORTED_CELLS + 1);
    putRow(this, node, neighbor, overlap, score, previous);
  }

  /** At least one slice, which may be empty. Under `takesLists` it needs the lists, if any was reported. */
  slices(lists?: structs.Lists): Batch<Reported>[] {
    const records = this.takesLists && lists ? this.takeLists(lists) : this.takeRows();
    this.rows.length = 0;
    this.lastWork = this.index.work;
    return slicesOf<Reported>(records, SLICE_ROWS);
  }

  /** After the store was renumbered. */
  forget(): void {
    this.texts = new IdTexts(this.index.store, this.index.scope.plan.query);
  }

  private takeLists(lists: structs.Lists): PartialResult[] {
    const { values, length } = this.rows;
    const records: PartialResult[] = [];
    for (let at = 0; at < length; at += REPORTED_CELLS) records.push(this.listOf(lists, values[at]));
    return records;
  }

  /** As `encodeNeighbors` would, but with no strings between. */
  private listOf(lists: structs.Lists, node: number): PartialResult {
    const start = lists.starts[node];
    const end = start + Math.min(lists.lengths[node], lists.topK);
    const { writer } = this;
    const { store, threshold, scope } = this.index;
    const { bytes, offsets } = store.nodeIds;
    const markBytes = scope.plan.query.twoSided ? 1 : 0;
    for (let at = start; at < end; at++)
      this.prefetched ^= bytes[offsets[neighborAt(lists, at)]] ^ store.sizeOf(neighborAt(lists, at));
    if (end > start) writer.count(end - start);
    for (let at = start; at < end; at++) {
      const neighbor = neighborAt(lists, at);
      const overlap = overlapAt(lists, at);
      writer.span(bytes, offsets[neighbor] + markBytes, offsets[neighbor + 1]);
      writer.double(
        threshold.measure.scoreOfEntry(keyAt(lists, at), overlap, store.sizeOf(node), store.sizeOf(neighbor)),
      );
      writer.count(overlap);
    }
    writer.count(0);
    return {
      kind: 'list',
      partition: scope.partition,
      node: shownId(scope.plan.query, store.nodeIds, node),
      neighbors: writer.take(),
    };
  }

  private takeRows(): Batch<Reported> {
    if (this.rows.length === 0) return [];
    this.texts.prefetch(this.rows);
    const rows = new ReportedRows(this, this.texts, this.index.scope);
    return this.takesColumns ? rows.asBatch() : rows.pairs();
  }
}
