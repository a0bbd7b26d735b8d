/** A node's overlap with a few others, one pair at a time. */
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { LOPSIDED } from '../../../similarity/sets/sorted-lists.js';
import type { OverlapCache } from './overlap-cache.js';
import type { Tally } from './tally.js';
import { PRICE, type Meter } from './work.js';

export class Intersector {
  /** By dimension: 1 if the node last marked has it. */
  private marks = new Uint8Array(0);
  private readonly markedDimensions = new IntList();
  private marked = -1;

  constructor(
    private readonly store: SetStore,
    private readonly cache: OverlapCache,
    private readonly meter: Meter,
  ) {}

  /** Call it whenever a set has changed. */
  forget(): void {
    this.marked = -1;
  }

  /** Ask about one node many times in a row. */
  overlapOf(node: number, other: number): number {
    if (this.cache.has(other)) return this.cache.overlapOf(other, node);
    const { rows } = this.store;
    const { cells, starts, lengths } = rows;
    this.meter.work += PRICE.set + (Math.min(lengths[other], LOPSIDED * lengths[node]) >> 2);
    if (lengths[other] > LOPSIDED * lengths[node])
      return rows.countShared(other, cells, starts[node], starts[node] + lengths[node]);
    if (this.marked !== node) this.mark(node);
    return countMarked(this.marks, cells, starts[other], starts[other] + lengths[other]);
  }

  costOf({ nodes, length }: Tally): number {
    const { lengths } = this.store.rows;
    let cost = 0;
    for (let at = 0; at < length; at++)
      cost += PRICE.set + (this.cache.has(nodes[at]) ? 0 : lengths[nodes[at]] >> 2);
    return cost;
  }

  private mark(node: number): void {
    const { cells, starts, lengths } = this.store.rows;
    const { markedDimensions: marked } = this;
    const marks = (this.marks = grown(this.marks, this.store.dimensionIds.count));
    setMarks(marks, marked, 0);
    marked.length = 0;
    marked.append(cells, starts[node], starts[node] + lengths[node]);
    setMarks(marks, marked, 1);
    this.marked = node;
    this.meter.work += lengths[node];
  }
}

function setMarks(marks: Uint8Array, { values, length }: IntList, mark: number): void {
  for (let at = 0; at < length; at++) marks[values[at]] = mark;
}

function countMarked(marks: Uint8Array, cells: Int32Array, at: number, end: number): number {
  let count = 0;
  for (; at + 4 <= end; at += 4)
    count =
      (count + marks[cells[at]] + marks[cells[at + 1]] + marks[cells[at + 2]] + marks[cells[at + 3]]) | 0;
  for (; at < end; at++) count += marks[cells[at]];
  return count;
}
