import { weightedKey } from '../../../similarity/formula.js';
import type { Measure } from '../../../similarity/measure.js';
import { grown } from '../../../similarity/sets/grow.js';
import { endFor, NODE_BITS, startFor } from '../../../similarity/sets/list-reads.js';
import type { SetStore } from '../../../similarity/sets/set-store.js';
import { termOf } from '../../../similarity/weight-grid.js';
import { weightedSet, type WeightedSet } from '../../../similarity/weights.js';
import type { Sums } from '../routines/structs.js';
import { clear, put } from '../routines/tally.js';
import { Tally } from './tally.js';

/** What one weighted set shares with every node. The sums are the batch algorithm's, to the last bit: see weights.ts. */
export class WeightedProbe implements Sums {
  readonly overlaps = new Tally();
  /** By node: what it shares with the set, as the set's neighbour and with the set as its neighbour. */
  shared = new Float64Array(0);
  sharedBack = new Float64Array(0);
  /** By node, for those that the probe met. */
  norms = new Float64Array(0);
  /** Of the set. */
  norm = 0;
  /** By node. 0 until it is needed. */
  private units = new Float64Array(0);

  constructor(
    private readonly store: SetStore,
    private readonly measure: Measure,
  ) {}

  /** Call it when a node's set or weights have changed. */
  forget(node: number): void {
    if (node < this.units.length) this.units[node] = 0;
  }

  setOf(node: number): WeightedSet {
    const { cells, starts, lengths } = this.store.rows;
    return weightedSet(
      this.measure,
      cells,
      this.store.weights as Float64Array,
      starts[node],
      starts[node] + lengths[node],
    );
  }

  /** `self` is the set's node, or -1. Returns how many postings it took. */
  run({ members, weights, start, end, unit, norm }: WeightedSet, self: number, roles: number): number {
    this.reset();
    this.norm = norm;
    const { overlaps, shared, sharedBack, units } = this;
    const { counts } = overlaps;
    const { multiplies } = this.measure;
    const { postings } = this.store;
    const { cells } = postings;
    const [postingWeights] = postings.payloads;
    let scanned = 0;
    for (let member = start; member < end; member++) {
      const weight = multiplies ? weights[member] / unit : weights[member];
      const [first, last] = [
        startFor(postings, members[member], roles),
        endFor(postings, members[member], roles),
      ];
      scanned += last - first;
      for (let at = first; at < last; at++) {
        const other = cells[at] & NODE_BITS;
        if (other === self) continue;
        if (counts[other] === 0) this.meet(other);
        else counts[other]++;
        shared[other] += termOf(
          multiplies,
          weight,
          postingWeights[at] / (multiplies ? units[other] : 1),
          unit,
        );
        if (!multiplies) sharedBack[other] += termOf(false, weight, postingWeights[at], units[other]);
      }
    }
    for (let at = 0; multiplies && at < overlaps.length; at++) {
      const other = overlaps.nodes[at];
      sharedBack[other] = shared[other] *= unit * units[other];
    }
    return scanned;
  }

  /** Of a node that it met, as the set's neighbour. */
  keyOf(other: number): number {
    return weightedKey(this.measure, this.shared[other], this.norm, this.norms[other]);
  }

  /** Of the set, as the neighbour of a node that it met. */
  keyIn(other: number): number {
    return weightedKey(this.measure, this.sharedBack[other], this.norms[other], this.norm);
  }

  private reset(): void {
    const { count } = this.store.nodeIds;
    clear(this.overlaps);
    this.overlaps.reserve(count);
    this.shared = grown(this.shared, count);
    this.sharedBack = grown(this.sharedBack, count);
    this.norms = grown(this.norms, count);
    this.units = grown(this.units, count);
  }

  private meet(other: number): void {
    put(this.overlaps, other, 1);
    this.shared[other] = this.sharedBack[other] = 0;
    if (this.units[other] === 0) ({ unit: this.units[other], norm: this.norms[other] } = this.setOf(other));
  }
}
