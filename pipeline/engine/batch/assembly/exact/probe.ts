// The probe at work in the exact join, and its top-k list. Offers wait until there are enough to sort in one go.
import { rankKey, smallestPartner } from '../../../../similarity/formula';
import { batch, formula, graph, inverted, output, probe, query } from '../../../../wasm/layouts';
import { ENTRY_CELLS, keyAt, neighborAt, overlapAt, putEntry } from '../../../top-k-list';
import { copyEntries, insert, sortBest } from '../common/best-first';
import { sizeAt } from '../common/graph';
import { beatsKth, firstTooLarge, List, overlapNeeded } from '../common/ranking';
import { putRow } from '../common/rows';

/** Inserting offers one by one pays while it moves fewer entries than this. */
const FEW_MOVES = 64;

/** Best first. */
export function probeList(): List {
  return changetype<List>(batch.lists.from(ENTRY_CELLS * query.topK * probe.index));
}

export function selectProbe(index: i32): void {
  const position = batch.positions[index];
  probe.index = index;
  probe.position = position;
  probe.size = sizeAt(position);
  probe.mask = inverted.masks.from(position * inverted.maskWords);
  probe.kthKey = batch.leastKeys[index];
  probe.kthNode = i32.MAX_VALUE;
  readKthBest();
}

export function listIsFull(): bool {
  return query.topK > 0 && batch.listLengths[probe.index] === query.topK;
}

function readKthBest(): void {
  if (!listIsFull()) return;
  probe.kthKey = keyAt(probeList(), query.topK - 1);
  probe.kthNode = neighborAt(probeList(), query.topK - 1);
}

/** The first position that the probe may still pair with. */
export function firstPartner(): i32 {
  if (!batch.bothWays) return probe.position + 1;
  return graph.firstOfSize[<i32>smallestPartner(formula, probe.kthKey, probe.size)];
}

/** The position after the last. */
export function endOfPartners(): i32 {
  return firstTooLarge(probe.kthKey, probe.size, probe.size);
}

/** Returns the overlap that the nodes from `position` up to `probe.stretchEnd` need at least. */
export function startStretch(position: i32): i32 {
  const size = sizeAt(position);
  const needed = overlapNeeded(probe.kthKey, probe.size, size);
  probe.stretchEnd = graph.firstOfSize[size + 1];
  // Ids ascend within a size, so past the k-th best's id a tie is not enough.
  if (graph.nodeAt[position] >= probe.kthNode && rankKey(formula, needed, probe.size, size) === probe.kthKey)
    return needed + 1;
  if (needed <= size)
    probe.stretchEnd = max(probe.stretchEnd, firstTooLarge(probe.kthKey, needed, probe.size));
  return needed;
}

/** Returns whether the node was good enough. */
export function offer(other: i32, overlap: i32): bool {
  const key = rankKey(formula, overlap, probe.size, sizeAt(other));
  if (key < probe.kthKey) return false;
  const neighbor = graph.nodeAt[other];
  if (query.topK === 0)
    putRow(output.rowCount++, graph.nodeAt[probe.position], neighbor, overlap, !batch.bothWays);
  else if (!beatsKth(key, neighbor, probe.kthKey, probe.kthNode)) return false;
  else {
    putEntry(changetype<List>(probe.offers), probe.offerCount++, key, neighbor, overlap);
    if (probe.offerCount * FEW_MOVES >= query.topK * query.topK || probe.offerCount >= query.topK)
      settleOffers();
  }
  return true;
}

/** The same for a shortlist, without a branch on what it reads, so that its cache misses overlap. */
export function offerAll(others: Ints, overlaps: Ints, length: i32): void {
  const offers = changetype<List>(probe.offers);
  const nodeAt = graph.nodeAt;
  const size = <f64>probe.size;
  const kthKey = probe.kthKey;
  const offsets = graph.offsets;
  let count = probe.offerCount;
  const fresh = changetype<List>(offers.addressOf(count));
  for (let at = 0; at < length; at++) {
    const other = others[at];
    const overlap = overlaps[at];
    putEntry(
      fresh,
      at,
      rankKey(formula, overlap, size, offsets[other + 1] - offsets[other]),
      nodeAt[other],
      overlap,
    );
  }
  for (let at = 0; at < length; at++) {
    const isKept = i32(keyAt(fresh, at) >= kthKey);
    v128.store(offers.addressOf(count), v128.load(fresh.addressOf(at)));
    count += isKept;
  }
  if (query.topK === 0) {
    const node = nodeAt[probe.position];
    const first = output.rowCount;
    for (let at = 0; at < count; at++)
      putRow(first + at, node, neighborAt(offers, at), overlapAt(offers, at), !batch.bothWays);
    output.rowCount = first + count;
    return;
  }
  probe.offerCount = count;
  if (count >= probe.offerLimit) settleOffers();
}

/** Moves the waiting offers into the list, which may raise its k-th best. */
export function settleOffers(): void {
  const count = probe.offerCount;
  if (count === 0) return;
  const offers = changetype<List>(probe.offers);
  const list = probeList();
  const topK = query.topK;
  let length = batch.listLengths[probe.index];
  if (count === 1 || <i64>count * min(length + count, topK) <= FEW_MOVES) {
    for (let at = 0; at < count; at++, length = min(length + 1, topK))
      insert(
        list,
        length,
        min(length, topK - 1),
        keyAt(offers, at),
        neighborAt(offers, at),
        overlapAt(offers, at),
      );
  } else {
    const sorted = changetype<List>(probe.sorted);
    copyEntries(list, 0, offers, count, length);
    sortBest(offers, count + length, sorted, topK);
    length = min(count + length, topK);
    copyEntries(sorted, 0, list, 0, length);
  }
  batch.listLengths[probe.index] = length;
  probe.offerCount = 0;
  readKthBest();
}
