import { grown } from '../../../similarity/sets/grow.js';
import { NODE_BITS, type Postings } from '../../../similarity/sets/postings.js';

// The loops here take four nodes at a time, and read before they write. Where a processor may not read past a write
// whose address it does not know yet, as on many servers, that is twice as fast.

/** Overlaps by node, for `nodes[0 .. length)`. Some may be 0. */
export interface Overlaps {
  readonly nodes: Int32Array;
  readonly length: number;
  readonly counts: Int32Array;
}

/** A count for each of some nodes. All others have 0. */
export class Tally implements Overlaps {
  /** The nodes that were counted are `nodes[0 .. length)`. */
  length = 0;
  nodes = new Int32Array(0);
  /** By node. */
  counts: Int32Array = new Int32Array(0);

  /** Forgets the last counts, and makes room for the nodes below `limit`. */
  reset(limit: number): void {
    const { nodes, counts, length } = this;
    if (length > counts.length >> 4) counts.fill(0);
    else {
      // Past the end lie nodes whose counts are 0 already.
      for (let at = 0; at < length; at += 4) {
        const a = nodes[at],
          b = nodes[at + 1],
          c = nodes[at + 2],
          d = nodes[at + 3];
        counts[a] = counts[b] = counts[c] = counts[d] = 0;
      }
    }
    this.length = 0;
    // Spare cells, because `addPostings` writes before it knows whether the node is new.
    this.nodes = grown(nodes, limit + 4);
    this.counts = grown(counts, limit);
  }

  /** For a node that has no count yet. */
  put(node: number, count: number): void {
    this.nodes[this.length++] = node;
    this.counts[node] = count;
  }

  /** Counts each of the dimensions' holders that a node of these roles can pair with, but for that node. Returns how many postings that took. */
  addPostings(
    postings: Postings,
    dimensions: Int32Array,
    count: number,
    self: number,
    roles: number,
  ): number {
    const { nodes, counts } = this;
    const { cells } = postings;
    let { length } = this;
    let scanned = 0;
    // A count that is not zero keeps it from being listed.
    if (self >= 0) counts[self] = 1;
    for (let index = 0; index < count; index++) {
      const start = postings.startFor(dimensions[index], roles);
      const end = postings.endFor(dimensions[index], roles);
      let at = start;
      for (; at + 4 <= end; at += 4) {
        const a = cells[at] & NODE_BITS,
          b = cells[at + 1] & NODE_BITS,
          c = cells[at + 2] & NODE_BITS,
          d = cells[at + 3] & NODE_BITS;
        const ofA = counts[a],
          ofB = counts[b],
          ofC = counts[c],
          ofD = counts[d];
        counts[a] = ofA + 1;
        counts[b] = ofB + 1;
        counts[c] = ofC + 1;
        counts[d] = ofD + 1;
        length = listed(
          nodes,
          listed(nodes, listed(nodes, listed(nodes, length, a, ofA), b, ofB), c, ofC),
          d,
          ofD,
        );
      }
      for (; at < end; at++)
        length = listed(nodes, length, cells[at] & NODE_BITS, counts[cells[at] & NODE_BITS]++);
      scanned += end - start;
    }
    if (self >= 0) counts[self] = 0;
    this.length = length;
    return scanned;
  }

  /** Keeps the nodes whose count in the other has one of these bits. */
  intersect(other: Tally, bits: number): void {
    const { nodes, counts, length } = this;
    this.length = 0;
    for (let at = 0; at < length; at++) {
      if ((other.counts[nodes[at]] & bits) === 0) counts[nodes[at]] = 0;
      else nodes[this.length++] = nodes[at];
    }
  }
}

/** Appends a node that had no count, and returns the length. It has no branch, since none could be predicted. */
function listed(nodes: Int32Array, length: number, node: number, count: number): number {
  nodes[length] = node;
  return (length + ((count - 1) >>> 31)) | 0;
}

/** Adds 1 for each of the dimensions' holders that a node of these roles can pair with. It lists none, which is quicker when most nodes are met. */
export function countPostings(
  postings: Postings,
  dimensions: Int32Array,
  count: number,
  roles: number,
  counts: Int32Array,
): void {
  const { cells } = postings;
  for (let index = 0; index < count; index++) {
    const end = postings.endFor(dimensions[index], roles);
    let at = postings.startFor(dimensions[index], roles);
    for (; at + 4 <= end; at += 4) {
      const a = cells[at] & NODE_BITS,
        b = cells[at + 1] & NODE_BITS,
        c = cells[at + 2] & NODE_BITS,
        d = cells[at + 3] & NODE_BITS;
      const ofA = counts[a],
        ofB = counts[b],
        ofC = counts[c],
        ofD = counts[d];
      counts[a] = ofA + 1;
      counts[b] = ofB + 1;
      counts[c] = ofC + 1;
      counts[d] = ofD + 1;
    }
    for (; at < end; at++) counts[cells[at] & NODE_BITS]++;
  }
}
