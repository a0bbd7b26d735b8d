import { QUERY, TARGET } from '../roles.js';
import { tagOf } from './list-reads.js';
import { SortedLists } from './sorted-lists.js';

/** For each dimension, the nodes that have it, each under the tag of its roles. A posting's payload is the edge's weight, if any. */
export class Postings extends SortedLists {
  private readonly one = new Int32Array(1);

  constructor(
    rows: SortedLists,
    roles: Uint8Array,
    nodeLimit: number,
    frequencies: Int32Array,
    weights?: Float64Array,
  ) {
    super({ payloads: weights ? 1 : 0 });
    this.layOut(frequencies);
    const { cells } = this;
    const next = this.starts.slice();
    for (const role of [TARGET, TARGET | QUERY, QUERY]) {
      for (let node = 0, tag = tagOf(role); node < nodeLimit; node++) {
        if (roles[node] !== role) continue;
        const end = rows.starts[node] + rows.lengths[node];
        for (let at = rows.starts[node]; weights && at < end; at++)
          this.payloads[0][next[rows.cells[at]]] = weights[at];
        for (let at = rows.starts[node]; at < end; at++) cells[next[rows.cells[at]]++] = tag | node;
      }
    }
  }

  post(dimension: number, node: number, roles: number): void {
    this.one[0] = tagOf(roles) | node;
    this.insert(dimension, this.one, 1);
  }

  unpost(dimension: number, node: number, roles: number): void {
    this.one[0] = tagOf(roles) | node;
    this.remove(dimension, this.one, 1);
  }

  weigh(dimension: number, node: number, roles: number, weight: number): void {
    this.payloads[0][this.find(dimension, tagOf(roles) | node)] = weight;
  }
}
