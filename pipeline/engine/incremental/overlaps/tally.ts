import { grown } from '../../../similarity/sets/grow.js';
import type * as structs from '../routines/structs.js';

export class Tally implements structs.Tally {
  nodes: Int32Array = new Int32Array(0);
  counts: Int32Array = new Int32Array(0);
  length = 0;

  /** Makes room for the nodes below `limit`. */
  reserve(limit: number): void {
    // Spare cells, because `addPostings` writes before it knows whether the node is new.
    this.nodes = grown(this.nodes, limit + 4);
    this.counts = grown(this.counts, limit);
  }
}
