import { scoreCodec } from '../../codecs/states.js';
import { LargeMap } from '../../dataflow/large-map.js';
import type { ColumnarContext } from '../../dataflow/stage.js';
import { ENTRIES_IN_SLICE, type Restorable, type Save } from '../../dataflow/store.js';
import { keyOfRow, rowOfKey, type Row } from './row-changes.js';

/** What a row takes in the log, beside its ids. */
const ROW_BYTES = 13;

/**
 * The published scores that are out of date, by neighbour and then by node. A change rescores one neighbour in many
 * lists, and making a key for each of those rows would cost more than the change.
 */
export class StaleScores implements Restorable<number> {
  size = 0;
  bytes = 0;
  private readonly byNeighbor = new LargeMap<LargeMap<number>>();
  private readonly save: Save<number> | undefined;

  constructor(context: ColumnarContext, name: string) {
    this.save = context.register(this, { name, codec: scoreCodec });
  }

  get({ node, neighbor }: Row): number | undefined {
    return this.byNeighbor.get(neighbor)?.get(node);
  }

  /** For a row that it lacks. */
  add(row: Row, score: number): void {
    this.hold(row, score);
    this.save?.(keyOfRow(row), score);
  }

  delete(row: Row): void {
    const scores = this.byNeighbor.get(row.neighbor);
    if (!scores?.delete(row.node)) return;
    if (scores.size === 0) this.byNeighbor.delete(row.neighbor);
    this.count(row, -1);
    this.save?.(keyOfRow(row), undefined);
  }

  *restore(saved: Iterable<readonly [string, number]>): Iterable<void> {
    for (const [key, score] of saved) {
      this.hold(rowOfKey(key), score);
      if (this.size % ENTRIES_IN_SLICE === 0) yield;
    }
  }

  private hold(row: Row, score: number): void {
    let scores = this.byNeighbor.get(row.neighbor);
    if (scores === undefined) this.byNeighbor.set(row.neighbor, (scores = new LargeMap()));
    scores.set(row.node, score);
    this.count(row, 1);
  }

  private count({ node, neighbor }: Row, rows: number): void {
    this.size += rows;
    this.bytes += rows * (node.length + neighbor.length + ROW_BYTES);
  }
}
