import { grown } from './grow.js';
import { IntList } from './int-list.js';
import { sortRange } from './sort-range.js';

/** What a batch does to one node's set, all told. Both lists are ascending. */
export class Delta {
  node = 0;
  readonly added = new IntList();
  readonly removed = new IntList();
  /** With weights: those of the dimensions that were added or weighed anew. */
  readonly weights = new Map<number, number>();

  get isEmpty(): boolean {
    return this.length + this.weights.size === 0;
  }

  get length(): number {
    return this.added.length + this.removed.length;
  }
}

/** Gathers edges that came or went, and gives each node's net change. */
export class DeltaBatch {
  /** In the order of their first change. */
  readonly nodes = new IntList();
  /** Each is a dimension × 2, plus 1 if it came. */
  private readonly toggles = new IntList();
  /** A run of one node's toggles is where it starts, and that node's run before it, from 1. */
  private readonly runs = new IntList();
  /** By node: its last run, from 1. */
  private lastRuns = new Int32Array(0);
  private readonly sorted = new IntList();
  private readonly delta = new Delta();
  /** Beside the toggles, and 0 for an edge that went. An edge gets a new weight by going and coming. */
  private weights: number[] | undefined;

  constructor(weighted = false) {
    if (weighted) this.weights = [];
  }

  get edgeCount(): number {
    return this.toggles.length;
  }

  /** Every edge noted must really have come, or gone. */
  note(
    node: number,
    dimensions: Int32Array,
    start: number,
    end: number,
    came: boolean,
    weights?: readonly number[],
  ): void {
    if (start === end) return;
    this.lastRuns = grown(this.lastRuns, node + 1);
    if (this.lastRuns[node] === 0) this.nodes.push(node);
    this.runs.push(this.toggles.length);
    this.runs.push(this.lastRuns[node]);
    this.lastRuns[node] = this.runs.length / 2;
    for (let index = start; index < end; index++) this.toggles.push(2 * dimensions[index] + Number(came));
    for (let index = start; this.weights && index < end; index++)
      this.weights.push(came ? (weights?.at(index) ?? 1) : 0);
  }

  /** Of `nodes[index]`. It holds until the next call. */
  deltaAt(index: number): Delta {
    const { delta, sorted, toggles, runs, weights } = this;
    delta.node = this.nodes.values[index];
    sorted.length = delta.added.length = delta.removed.length = 0;
    if (weights) delta.weights.clear();
    for (let run = this.lastRuns[delta.node]; run > 0; run = runs.values[2 * run - 1]) {
      const end = 2 * run < runs.length ? runs.values[2 * run] : toggles.length;
      for (let at = runs.values[2 * run - 2]; at < end; at++) sorted.push(toggles.values[at]);
      for (let at = end - 1; weights && at >= runs.values[2 * run - 2]; at--)
        if (!delta.weights.has(toggles.values[at] >> 1))
          delta.weights.set(toggles.values[at] >> 1, weights[at]);
    }
    sortRange(sorted.values, 0, sorted.length);
    for (let at = 0; at < sorted.length;) {
      const dimension = sorted.values[at] >> 1;
      let balance = 0;
      for (; at < sorted.length && sorted.values[at] >> 1 === dimension; at++)
        balance += 2 * (sorted.values[at] & 1) - 1;
      if (balance !== 0) (balance > 0 ? delta.added : delta.removed).push(dimension);
      if (weights && delta.weights.get(dimension) === 0) delta.weights.delete(dimension);
    }
    return delta;
  }

  clear(): void {
    for (let index = 0; index < this.nodes.length; index++) this.lastRuns[this.nodes.values[index]] = 0;
    for (const list of [this.nodes, this.toggles, this.runs]) list.clear();
    this.weights &&= [];
  }
}
