// The probe at work in the exact join, and its top-k list: a heap with the k-th best on top.
import { rankKey, smallestPartner } from '../../../../similarity/formula';
import { batch, formula, graph, inverted, probe, query } from '../../../../wasm/layouts';
import {
  ENTRY_CELLS,
  keyAt,
  neighborAt,
  overlapAt,
  pushHeap,
  replaceWorst,
  sortHeap,
} from '../../../top-k-list';
import { sizeAt } from '../common/graph';
import { beatsKth, List } from '../common/ranking';
import { addPair, addRow } from '../common/rows';

function probeList(): List {
  return changetype<List>(batch.lists.from(ENTRY_CELLS * query.topK * probe.index));
}

export function selectProbe(index: i32): void {
  const position = batch.positions[index];
  probe.index = index;
  probe.position = position;
  probe.size = sizeAt(position);
  probe.mask = inverted.masks.from(position * inverted.maskWords);
  const full = query.topK > 0 && batch.listLengths[index] === query.topK;
  probe.kthKey = full ? keyAt(probeList(), 0) : query.leastKey;
  probe.kthNode = full ? neighborAt(probeList(), 0) : i32.MAX_VALUE;
}

/** The first position that the probe may still pair with. */
export function firstPartner(): i32 {
  if (!batch.bothWays) return probe.position + 1;
  return graph.firstOfSize[<i32>smallestPartner(formula, probe.kthKey, probe.size)];
}

/** Returns whether the node was good enough. */
export function offer(other: i32, overlap: i32): bool {
  const key = rankKey(formula, overlap, probe.size, sizeAt(other));
  if (key < probe.kthKey) return false;
  const neighbor = graph.nodeAt[other];
  if (query.topK === 0) addPartner(neighbor, overlap);
  else if (beatsKth(key, neighbor, probe.kthKey, probe.kthNode)) addToList(key, neighbor, overlap);
  else return false;
  return true;
}

export function addPartner(neighbor: i32, overlap: i32): void {
  const node = graph.nodeAt[probe.position];
  if (batch.bothWays) addRow(node, neighbor, overlap);
  else addPair(node, neighbor, overlap);
}

function addToList(key: f64, neighbor: i32, overlap: i32): void {
  const list = probeList();
  const length = batch.listLengths[probe.index];
  if (length === query.topK) replaceWorst(list, 0, length, key, neighbor, overlap);
  else {
    pushHeap(list, 0, length, key, neighbor, overlap);
    batch.listLengths[probe.index] = length + 1;
    if (length + 1 < query.topK) return;
  }
  probe.kthKey = keyAt(list, 0);
  probe.kthNode = neighborAt(list, 0);
}

/** Writes the list, best first, and empties it. */
export function flushList(): void {
  const list = probeList();
  const length = batch.listLengths[probe.index];
  sortHeap(list, 0, length);
  for (let at = 0; at < length; at++)
    addRow(graph.nodeAt[probe.position], neighborAt(list, at), overlapAt(list, at));
  batch.listLengths[probe.index] = 0;
}
