import { pickIds } from '../ids/id-list.js';
import type { SetTable } from './columns.js';
import { IntList } from './int-list.js';
import { VALUE_KINDS } from './value-columns.js';

/** Up to this length a loop copies faster than a call into the runtime. */
const SHORT_RUN = 64;

/** The table with some of its edges, by their place in `members`. Nodes that are left empty go; dimensions keep their numbers. */
export function keepEdges(sets: SetTable, keeps: (edge: number) => boolean): SetTable {
  return keepRuns(sets, (node, keep) => {
    for (let edge = sets.offsets[node]; edge < sets.offsets[node + 1]; edge++)
      if (keeps(edge)) keep(edge, edge + 1);
  });
}

export function keepNodes(sets: SetTable, keeps: (node: number) => boolean): SetTable {
  return keepRuns(sets, (node, keep) => {
    if (keeps(node)) keep(sets.offsets[node], sets.offsets[node + 1]);
  });
}

function keepRuns(
  sets: SetTable,
  choose: (node: number, keep: (start: number, end: number) => void) => void,
): SetTable {
  const nodes = new Int32Array(sets.nodeIds.count);
  const offsets = new Int32Array(nodes.length + 1);
  const runs = new IntList();
  let [edgeCount, nodeCount] = [0, 0];
  const keep = (start: number, end: number) => {
    if (runs.length > 0 && runs.values[runs.length - 1] === start) runs.length--;
    else runs.push(start);
    runs.push(end);
    edgeCount += end - start;
  };
  for (let node = 0; node < nodes.length; node++) {
    choose(node, keep);
    if (edgeCount === offsets[nodeCount]) continue;
    nodes[nodeCount++] = node;
    offsets[nodeCount] = edgeCount;
  }
  function copy<Column extends Int32Array | Float64Array>(all: Column, kept: Column): Column {
    for (let run = 0, to = 0; run < runs.length; run += 2) {
      const [start, end] = [runs.values[run], runs.values[run + 1]];
      if (end - start > SHORT_RUN) kept.set(all.subarray(start, end), to);
      else for (let at = start; at < end; at++) kept[to + at - start] = all[at];
      to += end - start;
    }
    return kept;
  }
  const values = VALUE_KINDS.flatMap(({ name }) => {
    const all = sets[name];
    return all ? [[name, copy(all, new Float64Array(edgeCount))] as const] : [];
  });
  return {
    nodeIds: pickIds(sets.nodeIds, nodes.subarray(0, nodeCount)),
    dimensionIds: sets.dimensionIds,
    offsets: offsets.slice(0, nodeCount + 1),
    members: copy(sets.members, new Int32Array(edgeCount)),
    ...Object.fromEntries(values),
  };
}
