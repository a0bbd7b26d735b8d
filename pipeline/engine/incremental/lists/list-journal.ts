import type { Measure } from '../../../similarity/measure.js';
import { grown } from '../../../similarity/sets/grow.js';
import { IntList } from '../../../similarity/sets/int-list.js';
import type { SortedLists } from '../../../similarity/sets/sorted-lists.js';
import type { Reporter } from '../reporter.js';
import type { Journal } from '../routines/structs.js';
import type { TopKLists } from './top-k-lists.js';

/** The memory of routines/journal.ts: what a batch found of the lists and sizes that it changes. */
export class ListJournal implements Journal {
  readonly records = new IntList();
  ends: Int32Array = new Int32Array(0);
  sizes: Int32Array = new Int32Array(0);
  resizedBits = 0;
  readonly rows = new IntList();
  keys: Float64Array = new Float64Array(0);
  oldRows: Int32Array = new Int32Array(0);
  private readonly resized = new IntList();

  constructor(
    readonly sets: SortedLists,
    readonly measure: Measure,
    readonly lists: TopKLists,
    readonly reporter: Reporter,
  ) {}

  reserve(nodeLimit: number): void {
    this.ends = grown(this.ends, nodeLimit);
    this.sizes = grown(this.sizes, nodeLimit);
    this.oldRows = grown(this.oldRows, 2 * Math.min(this.lists.topK, nodeLimit));
  }

  /** Call it before the node's set changes, once a batch. */
  noteSize(node: number): void {
    this.sizes[node] = 1 + this.sets.lengths[node];
    this.resizedBits |= 1 << node;
    this.resized.push(node);
  }

  /** Once all is reported. */
  clear(): void {
    const { resized, rows } = this;
    for (let at = 0; at < resized.length; at++) this.sizes[resized.values[at]] = 0;
    resized.clear();
    this.resizedBits = 0;
    this.records.clear();
    rows.clear();
    if (this.keys.length > rows.values.length) this.keys = new Float64Array(0);
  }
}
