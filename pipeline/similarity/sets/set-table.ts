/** Gathers edges into sets. */
import { InputError } from '../../../schemas/errors.js';
import { WEIGHT_LIMITS } from '../../../schemas/limits.js';
import { idText, pickIds, type IdList } from '../ids/id-list.js';
import { sortByIds } from '../ids/id-order.js';
import type { EdgeColumns, EdgeValues, SetTable } from './columns.js';
import { sortRange } from './sort-range.js';
import { VALUE_KINDS } from './value-columns.js';

const MOST_EDGES = 2 ** 31 - 1;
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
  for (const { nodes } of batches) countDegrees(nodes, degrees);
  const order = nodesInIdOrder(nodeIds, degrees);

  const offsets = new Int32Array(order.length + 1);
  const cursors = new Int32Array(nodeIds.count);
  for (let node = 0; node < order.length; node++) {
    cursors[order[node]] = offsets[node];
    offsets[node + 1] = offsets[node] + degrees[order[node]];
  }
  const members = new Int32Array(edgeCount);
  const valued = batches.filter((batch) => VALUE_KINDS.some(({ name }) => batch[name]));
  for (let batch; (batch = batches.pop());) scatter(batch, cursors, members);
  const distinct = sortAndDropRepeats(offsets, members);
  const sets = {
    nodeIds: pickIds(nodeIds, order),
    dimensionIds,
    offsets,
    members: members.subarray(0, distinct),
  };
  if (valued.length === 0) return sets;
  for (let node = 0; node < order.length; node++) cursors[order[node]] = node;
  return withinWeightLimit({ ...sets, ...mergeValues(sets, valued, cursors) });
}

/** Each weight has been checked, but those of a repeated edge add up. */
function withinWeightLimit(sets: SetTable): SetTable {
  const edge = sets.weights?.findIndex((weight) => weight > WEIGHT_LIMITS.most) ?? -1;
  if (edge < 0) return sets;
  const node = sets.offsets.findIndex((start) => start > edge) - 1;
  const ids = [idText(sets.nodeIds, node), idText(sets.dimensionIds, sets.members[edge])];
  throw new InputError(
    `the weights of the edge ${JSON.stringify(ids)} add up to more than the limit of ${WEIGHT_LIMITS.most}`,
  );
}

/** A pass of its own, so that a graph without values sorts bare numbers. `renumbered` has the table's number for each node of the batches. */
function mergeValues(sets: SetTable, batches: readonly EdgeColumns[], renumbered: Int32Array): EdgeValues {
  const { members, offsets } = sets;
  const starts = new Int32Array(offsets.length);
  for (const { nodes } of batches)
    for (let edge = 0; edge < nodes.length; edge++) starts[renumbered[nodes[edge]] + 1]++;
  for (let node = 1; node < starts.length; node++) starts[node] += starts[node - 1];
  // The edges by node, repeats included and in the order given.
  const dimensions = new Int32Array(starts[starts.length - 1]);
  const given = new Float64Array(dimensions.length);
  const places = new Int32Array(sets.dimensionIds.count);
  const values = VALUE_KINDS.filter(({ name }) => batches[0][name]).map((kind) => {
    const cursors = starts.slice();
    for (const { nodes, dimensions: named, [kind.name]: column = [] } of batches) {
      for (let edge = 0; edge < nodes.length; edge++) {
        const to = cursors[renumbered[nodes[edge]]]++;
        dimensions[to] = named[edge];
        given[to] = edge < column.length ? column[edge] : kind.neutral;
      }
    }
    const merged = new Float64Array(members.length).fill(kind.neutral);
    for (let node = 0; node < offsets.length - 1; node++) {
      for (let at = offsets[node]; at < offsets[node + 1]; at++) places[members[at]] = at;
      for (let edge = starts[node]; edge < starts[node + 1]; edge++)
        merged[places[dimensions[edge]]] = kind.merge(merged[places[dimensions[edge]]], given[edge]);
    }
    return [kind.name, merged] as const;
  });
  return Object.fromEntries(values);
}

/** Those that have an edge. */
export function nodesInIdOrder(ids: IdList, degrees: Int32Array): Int32Array {
  const nodes = new Int32Array(ids.count);
  let count = 0;
  for (let node = 0; node < ids.count; node++) if (degrees[node] > 0) nodes[count++] = node;
  sortByIds(nodes.subarray(0, count), ids);
  return nodes.subarray(0, count);
}

/** A node's edges often come together, and then its count stays in a register. */
function countDegrees(nodes: Int32Array, degrees: Int32Array): void {
  for (let edge = 0; edge < nodes.length;) {
    const first = edge;
    while (++edge < nodes.length && nodes[edge] === nodes[first]);
    degrees[nodes[first]] += edge - first;
  }
}

function scatter({ nodes, dimensions }: EdgeColumns, cursors: Int32Array, members: Int32Array): void {
  for (let edge = 0; edge < nodes.length;) {
    const node = nodes[edge];
    let to = cursors[node];
    do members[to++] = dimensions[edge];
    while (++edge < nodes.length && nodes[edge] === node);
    cursors[node] = to;
  }
}

/** Closes up `members` and `offsets`, and returns how many members are left. */
function sortAndDropRepeats(offsets: Int32Array, members: Int32Array): number {
  let kept = 0;
  for (let node = 0, start = 0; node < offsets.length - 1; node++) {
    const end = offsets[node + 1];
    sortRange(members, start, end);
    for (let previous = -1; start < end; start++) {
      if (members[start] !== previous) members[kept++] = previous = members[start];
    }
    offsets[node + 1] = kept;
  }
  return kept;
}
