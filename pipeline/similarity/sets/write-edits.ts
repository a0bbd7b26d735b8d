import { EditWriter, Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import type { IdList } from '../ids/id-list.js';
import type { EdgeValues, SetTable } from './columns.js';
import type { SetStore } from './set-store.js';

/** From numbered sets to edits. */

interface Ids {
  readonly nodeIds: IdList;
  readonly dimensionIds: IdList;
}

const NO_VALUES: EdgeValues = {};

/** One entry, for the dimensions `cells[start .. end)`. Their values, if any, lie beside them. */
export function writeEdit(
  writer: EditWriter,
  op: Op,
  { nodeIds, dimensionIds }: Ids,
  node: number,
  cells: Int32Array,
  start: number,
  end: number,
  { times, weights }: EdgeValues = NO_VALUES,
): void {
  const { bytes, offsets } = dimensionIds;
  writer.begin(op);
  writer.bytes.span(nodeIds.bytes, nodeIds.offsets[node], nodeIds.offsets[node + 1]);
  writer.dimensions(end - start);
  for (let at = start; at < end; at++) {
    writer.bytes.span(bytes, offsets[cells[at]], offsets[cells[at] + 1]);
    if (times) writer.time(times[at]);
    if (weights) writer.weight(at - start, weights[at]);
  }
  writer.end();
}

/** Adds a node's whole set. */
export function writeSet(writer: EditWriter, store: SetStore, node: number): void {
  const { cells, starts, lengths } = store.rows;
  writeEdit(writer, Op.add, store, node, cells, starts[node], starts[node] + lengths[node], store);
}

/** A large set is cut into entries of about this many bytes, so that a block fits any broker's record. */
const ENTRY_BYTES = 2 ** 17;

/** Adds every edge of a table. `partitionOf` takes a node's number. */
export function* editsOfTable(
  sets: SetTable,
  partitionOf: (node: number) => number = () => 0,
): Iterable<{ block: EditBlock; done: number }> {
  const { offsets, members, nodeIds } = sets;
  const idOffsets = sets.dimensionIds.offsets;
  const writers = new Map<number, EditWriter>();
  for (let node = 0; node < nodeIds.count; node++) {
    const partition = partitionOf(node);
    let writer = writers.get(partition);
    if (writer === undefined) writers.set(partition, (writer = new EditWriter()));
    for (let start = offsets[node], end = start; start < offsets[node + 1]; start = end) {
      for (let bytes = 0; bytes < ENTRY_BYTES && end < offsets[node + 1]; end++)
        bytes += 18 + idOffsets[members[end] + 1] - idOffsets[members[end]];
      writeEdit(writer, Op.add, sets, node, members, start, end, sets);
      if (writer.isFull) yield { block: writer.close(partition), done: node / nodeIds.count };
    }
  }
  for (const [partition, writer] of writers)
    if (writer.count > 0) yield { block: writer.close(partition), done: 1 };
}
