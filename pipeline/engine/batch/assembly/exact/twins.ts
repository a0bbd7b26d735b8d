// Twins are nodes with the same set. Only the first of them is probed, and the others' lists follow from its list.
import { rankKey } from '../../../../similarity/formula';
import { batch, formula, graph, output, probe, query } from '../../../../wasm/layouts';
import { beats, neighborAt, overlapAt } from '../../../top-k-list';
import { setAt, sizeAt } from '../common/graph';
import { overlapOf } from '../common/overlap';
import { addRow, putRow } from '../common/rows';
import { probeList } from './probe';

/** Links the twins among the positions `[next, end)`, and leaves 1 in `chosen` for each first one. A clash only costs a probe. */
export function linkTwins(next: i32, end: i32): i32 {
  const table = batch.twinTable;
  const shift = 32 - batch.twinBits;
  table.clear(1 << batch.twinBits);
  let heads = 0;
  for (let position = next; position < end; position++) heads ^= setAt(position)[0];
  output.readAhead = heads;
  for (; next < end; next++) {
    const set = setAt(next);
    const size = sizeAt(next);
    let hash = size;
    for (let at = 0; at < size; at += 1 + (at >> 3)) hash = (rotl(hash, 5) ^ set[at]) * 0x9e3779b1;
    const slot = table[hash >>> shift];
    const earlier = <i32>slot - 1;
    table[hash >>> shift] = ((<u64>hash) << 32) | (next + 1);
    const isTwin =
      <i32>(slot >> 32) === hash &&
      earlier >= graph.firstOfSize[size] &&
      overlapOf(set, size, setAt(earlier), size) === size;
    batch.nextTwin[next] = 0;
    if (isTwin) batch.nextTwin[earlier] = next;
    batch.chosen[next] = i32(!isTwin);
  }
  return end;
}

/** Turns the marks in `chosen` into positions, and returns how many there are. */
export function chooseFirstTwins(): i32 {
  const chosen = batch.chosen;
  let count = 0;
  for (let position = 0; position < graph.nodeCount; position++) {
    const isFirst = chosen[position];
    chosen[count] = position;
    count += isFirst;
  }
  return count;
}

/** Writes the probe's list as that of the node at `position`. A twin leaves itself out, and has the probe to choose from. */
export function writeList(position: i32): void {
  const list = probeList();
  const length = batch.listLengths[probe.index];
  const node = graph.nodeAt[position];
  const first = graph.nodeAt[probe.position];
  const key = rankKey(formula, probe.size, probe.size, probe.size);
  const end = output.rowCount + query.topK;
  let at = 0;
  if (node !== first && key >= query.leastKey) {
    for (; at < length && !beats(list, key, first, at); at++)
      addRow(node, neighborAt(list, at), overlapAt(list, at));
    addRow(node, first, probe.size);
  }
  let count = output.rowCount;
  for (; at < length; at++) {
    if (neighborAt(list, at) !== node)
      putRow(count++, node, neighborAt(list, at), overlapAt(list, at), false);
  }
  output.rowCount = min(count, end);
}
