/**
 * A graph that does not fit in the kernel's memory is hashed into blocks of nodes, and each two blocks are joined as
 * one part. Any pair lies in some part, and a set's buckets depend on that set alone, so the rows stay the same.
 */
import { mix } from '../../similarity/ids/hash.js';
import { pickIds } from '../../similarity/ids/id-list.js';
import { type SetTable, sizeOf } from '../../similarity/sets/columns.js';
import { kernelBytes } from './kernel-graph.js';

/** Some nodes of the whole graph, as a graph of their own. */
export interface Part {
  readonly sets: SetTable;
  /** Its number for a node → the whole graph's. Both order as ids do. */
  readonly nodes: Int32Array;
  /** A pair within one block lies in many parts. Just one of them owns it. */
  readonly owns: (node: number, neighbor: number) => boolean;
}

/** Past this, what does not fit is a single set or the threads' scratch, and smaller blocks will not help. */
const MOST_BLOCKS = 256;

export class Blocks {
  /** 2 when the whole graph fits. */
  readonly count: number;

  constructor(
    readonly sets: SetTable,
    threads: number,
    freeBytes: number,
  ) {
    const fits = (nodes: number, edges: number) =>
      kernelBytes(
        { nodes, edges, dimensions: Math.min(sets.dimensionIds.count, edges) },
        threads,
        sets.weights !== undefined,
      ) <= freeBytes;
    let count = 2;
    for (let [nodes, edges] = [sets.nodeIds.count, sets.members.length]; !fits(nodes, edges);) {
      if (count >= Math.min(MOST_BLOCKS, sets.nodeIds.count)) break;
      count = Math.ceil(1.1 * count);
      [nodes, edges] = [
        sumOfLargestTwo(sets, count, () => 1),
        sumOfLargestTwo(sets, count, (node) => sizeOf(sets, node)),
      ];
    }
    this.count = count;
  }

  get partCount(): number {
    return (this.count * (this.count - 1)) / 2;
  }

  /** Each is made when it is asked for, from the nodes that `takesPart` then accepts. */
  *parts(takesPart: (node: number) => boolean = () => true): Generator<Part, void> {
    const { sets, count } = this;
    for (let high = 1; high < count; high++) {
      for (let low = 0; low < high; low++) {
        const taken = new Int32Array(sets.nodeIds.count);
        let length = 0;
        for (let node = 0; node < taken.length; node++) {
          const block = blockOf(node, count);
          if ((block === low || block === high) && takesPart(node)) taken[length++] = node;
        }
        const nodes = taken.subarray(0, length);
        const owns = (node: number, neighbor: number) => {
          const block = blockOf(node, count);
          return block !== blockOf(neighbor, count) || (block + 1) % count === low + high - block;
        };
        yield { sets: tableOf(sets, nodes), nodes, owns };
      }
    }
  }
}

function blockOf(node: number, count: number): number {
  return mix(node) % count;
}

function sumOfLargestTwo({ nodeIds }: SetTable, count: number, weigh: (node: number) => number): number {
  const sums = new Float64Array(count);
  for (let node = 0; node < nodeIds.count; node++) sums[blockOf(node, count)] += weigh(node);
  return sums.sort()[count - 1] + sums[count - 2];
}

/** The dimensions that are left are numbered afresh, in the same order. */
function tableOf(sets: SetTable, nodes: Int32Array): SetTable {
  const offsets = new Int32Array(nodes.length + 1);
  for (let at = 0; at < nodes.length; at++) offsets[at + 1] = offsets[at] + sizeOf(sets, nodes[at]);
  const members = new Int32Array(offsets[nodes.length]);
  const numbers = new Int32Array(sets.dimensionIds.count);
  for (let at = 0, to = 0; at < nodes.length; at++) {
    for (let from = sets.offsets[nodes[at]]; to < offsets[at + 1];)
      numbers[(members[to++] = sets.members[from++])] = 1;
  }
  const dimensions = new Int32Array(numbers.length);
  let count = 0;
  for (let dimension = 0; dimension < numbers.length; dimension++) {
    if (numbers[dimension] === 1) dimensions[(numbers[dimension] = count++)] = dimension;
  }
  for (let at = 0; at < members.length; at++) members[at] = numbers[members[at]];
  const dimensionIds = pickIds(sets.dimensionIds, dimensions.subarray(0, count));
  const { weights: all, roles } = sets;
  const weights = all && new Float64Array(members.length);
  for (let at = 0; all && at < nodes.length; at++)
    weights?.set(all.subarray(sets.offsets[nodes[at]], sets.offsets[nodes[at] + 1]), offsets[at]);
  return {
    nodeIds: pickIds(sets.nodeIds, nodes),
    dimensionIds,
    offsets,
    members,
    weights,
    roles: roles && new Uint8Array(nodes.length).map((_, at) => roles[nodes[at]]),
  };
}
