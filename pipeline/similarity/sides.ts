import { SIDE_MARKS } from '../../schemas/ids.js';
import type { IdList } from './ids/id-list.js';
import { IdTable } from './ids/id-table.js';
import type { Query } from './query.js';
import { QUERY, TARGET } from './roles.js';
import type { EdgeColumns } from './sets/columns.js';

/** Two collections. Inside the join, a node's id starts with a mark for its side, so the same id can be on both. */

export const rolesOfSide = (mark: number) => (mark === SIDE_MARKS.against.charCodeAt(0) ? TARGET : QUERY);

/** A node's id as users know it. */
export function shownId({ twoSided }: Query, { bytes, offsets }: IdList, node: number): string {
  return bytes.toString('utf8', offsets[node] + (twoSided ? 1 : 0), offsets[node + 1]);
}

/** The edges of both collections as those of one graph. */
export async function* bothSides(
  first: AsyncIterable<EdgeColumns>,
  against: AsyncIterable<EdgeColumns> | readonly [],
): AsyncIterable<EdgeColumns> {
  const [nodeIds, dimensionIds] = [new IdTable(), new IdTable()];
  for (const [mark, edges] of [
    [SIDE_MARKS.first, first],
    [SIDE_MARKS.against, against],
  ] as const) {
    const batches: EdgeColumns[] = [];
    for await (const batch of edges) batches.push(batch);
    const last = batches.at(-1);
    if (last === undefined) continue;
    const [own, firstNode] = [markedIds(last.nodeIds, mark), nodeIds.count];
    for (let node = 0; node < own.count; node++) nodeIds.internFrom(own, node);
    const numbers = new Int32Array(last.dimensionIds.count).map((_, at) =>
      dimensionIds.internFrom(last.dimensionIds, at),
    );
    for (const batch of batches.splice(0)) {
      const { nodes, dimensions } = batch;
      for (let edge = 0; edge < nodes.length; edge++) {
        nodes[edge] += firstNode;
        dimensions[edge] = numbers[dimensions[edge]];
      }
      yield { ...batch, nodeIds, dimensionIds };
    }
  }
}

export const markedIds = (ids: IdList, mark: string) => respelled(ids, Buffer.from(mark), 0);
export const unmarkedIds = (ids: IdList) => respelled(ids, Buffer.alloc(0), 1);

function respelled(
  { count, bytes: source, offsets: starts }: IdList,
  prefix: Buffer,
  dropped: number,
): IdList {
  const bytes = Buffer.allocUnsafe(starts[count] + count * (prefix.length - dropped));
  const offsets = new Uint32Array(count + 1);
  for (let id = 0, to = 0; id < count; id++) {
    for (let at = 0; at < prefix.length; at++) bytes[to++] = prefix[at];
    for (let at = starts[id] + dropped; at < starts[id + 1]; at++) bytes[to++] = source[at];
    offsets[id + 1] = to;
  }
  return { count, bytes, offsets };
}
