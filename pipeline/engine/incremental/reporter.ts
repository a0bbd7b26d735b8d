import { ByteWriter } from '../../../schemas/codecs/avro-bytes.js';
import type { PartialResult } from '../../../schemas/records.js';
import { slicesOf, type Flow } from '../../dataflow/batch.js';
import { grown } from '../../similarity/sets/grow.js';
import { IntList } from '../../similarity/sets/int-list.js';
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
  /** Rows wait here as numbers: a node, a neighbour and an overlap, and at the same places of `scores` their two. */
  private readonly rows = new IntList();
  private scores = new Float64Array(0);
  private lastWork = 0;
  private readonly writer = new ByteWriter();
  /** Recent ids as strings, by the low bits of their numbers: the number and then the string, on one cache line. */
  private texts: (number | string)[] = [];

  constructor(
    private readonly index: LiveIndex,
    { takesLists, needsPrevious }: Reporting,
  ) {
    [this.takesLists, this.needsPrevious] = [takesLists, needsPrevious];
  }

  get isDue(): boolean {
    return (
      this.records.length + this.rows.length / 3 >= SLICE_ROWS ||
      this.index.work - this.lastWork >= SLICE_WORK
    );
  }

  /** An overlap of 0 withdraws the row. `previous` is its last score, if nothing else has changed. */
  row(node: number, neighbor: number, overlap: number, score: number, previous: number): void {
    const at = this.rows.length;
    const cells = this.rows.extend(3);
    const scores = (this.scores = grown(this.scores, at + 2));
    cells[at] = node;
    cells[at + 1] = neighbor;
    cells[at + 2] = overlap;
    scores[at] = score;
    scores[at + 1] = previous;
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
    const records = this.takesLists ? this.records : this.takeRows();
    this.records = [];
    this.lastWork = this.index.work;
    return slicesOf<Flow<PartialResult>>(records, SLICE_ROWS) as PartialResult[][];
  }

  /** After the store was renumbered. */
  forget(): void {
    this.texts = [];
  }

  /** All in one loop, so that the cache misses on their ids overlap. */
  private takeRows(): PartialResult[] {
    const { rows, scores } = this;
    const { values, length } = rows;
    const { partition, round } = this.index.scope;
    const records = new Array<PartialResult>(length / 3);
    for (let at = 0, row = 0; at < length; at += 3)
      records[row++] = {
        kind: 'pair',
        partition,
        node: this.textOf(values[at]),
        neighbor: this.textOf(values[at + 1]),
        score: scores[at],
        overlap: values[at + 2],
        previous: scores[at + 1],
        round,
      };
    rows.clear();
    return records;
  }

  private textOf(node: number): string {
    const place = 2 * (node & (TEXTS - 1));
    if (place >= this.texts.length || this.texts[place] !== node) this.remember(node, place);
    return this.texts[place + 1] as string;
  }

  private remember(node: number, place: number): void {
    const { texts, index } = this;
    while (texts.length <= place) texts.push(-1, '');
    texts[place] = node;
    texts[place + 1] = shownId(index.scope.plan.query, index.store.nodeIds, node);
  }
}
