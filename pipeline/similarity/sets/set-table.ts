/** Gathers edges into sets. */
import { InputError } from '../../../schemas/errors.js';
import type { IdList } from '../ids/id-list.js';
import { sortByIds } from '../ids/id-order.js';
import type { EdgeColumns, SetTable } from './columns.js';

const MOST_EDGES = 2 ** 31 - 1;
const INSERTION_SORT_BELOW = 48;
const NO_IDS: IdList = { count: 0, bytes: Buffer.alloc(0), offsets: new Uint32Array(1) };

export async function gatherSets(
  edges: AsyncIterable<EdgeColumns> | Iterable<EdgeColumns>,
): Promise<SetTable> {
  const batches: EdgeColumns[] = [];
  for await (const batch of edges) batches.push(batch);
  return buildSetTable(batches);
}

/** Empties `batches` as it goes, so that the edges are not held twice. */
export function buildSetTable(batches: EdgeColumns[]): SetTable {
  const { nodeIds, dimensionIds } = batches.at(-1) ?? { nodeIds: NO_IDS, dimensionIds: NO_IDS };
  const edgeCount = batches.reduce((sum, { nodes }) => sum + nodes.length, 0);
  if (edgeCount > MOST_EDGES) throw new InputError(`the graph has more than ${MOST_EDGES} edges`);

  const degrees = new Int32Array(nodeIds.count);
  for (const { nodes } of batches) for (let edge = 0; edge < nodes.length; edge++) degrees[nodes[edge]]++;
  const order = nodesWithEdges(degrees);
  sortByIds(order, nodeIds);

  const offsets = new Int32Array(order.length + 1);
  const cursors = new Int32Array(nodeIds.count);
  for (let node = 0; node < order.length; node++) {
    cursors[order[node]] = offsets[node];
    offsets[node + 1] = offsets[node] + degrees[order[node]];
  }
  const members = new Int32Array(edgeCount);
  for (let batch; (batch = batches.pop());) scatter(batch, cursors, members);
  const distinct = sortAndDropRepeats(offsets, members);
  return { nodeIds: reorder(nodeIds, order), dimensionIds, offsets, members: members.subarray(0, distinct) };
}

function nodesWithEdges(degrees: Int32Array): Int32Array {
  const nodes = new Int32Array(degrees.length);
  let count = 0;
  for (let node = 0; node < degrees.length; node++) if (degrees[node] > 0) nodes[count++] = node;
  return nodes.subarray(0, count);
}

function scatter({ nodes, dimensions }: EdgeColumns, cursors: Int32Array, members: Int32Array): void {
  for (let edge = 0; edge < nodes.length; edge++) members[cursors[nodes[edge]]++] = dimensions[edge];
}

/** Closes up `members` and `offsets`, and returns how many members are left. */
function sortAndDropRepeats(offsets: Int32Array, members: Int32Array): number {
  let kept = 0;
  for (let node = 0, start = 0; node < offsets.length - 1; node++) {
    const end = offsets[node + 1];
    if (end - start < INSERTION_SORT_BELOW) insertionSort(members, start, end);
    else members.subarray(start, end).sort();
    for (let previous = -1; start < end; start++) {
      if (members[start] !== previous) members[kept++] = previous = members[start];
    }
    offsets[node + 1] = kept;
  }
  return kept;
}

function insertionSort(values: Int32Array, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

function reorder(ids: IdList, order: Int32Array): IdList {
  const { bytes: source, offsets: sourceOffsets } = ids;
  const bytes = Buffer.allocUnsafe(sourceOffsets[ids.count]);
  const offsets = new Uint32Array(order.length + 1);
  for (let node = 0, to = 0; node < order.length; node++) {
    const end = sourceOffsets[order[node] + 1];
    for (let from = sourceOffsets[order[node]]; from < end;) bytes[to++] = source[from++];
    offsets[node + 1] = to;
  }
  return { count: order.length, bytes, offsets };
}
