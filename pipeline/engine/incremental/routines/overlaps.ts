/** Finds the overlaps of the node at hand in the cheapest way that the index has. A result holds until the next call. */
import { countShared } from '../../../similarity/sets/list-reads.js';
import { min, type i32 } from '../../../wasm/portable.js';
import { append } from './growing.js';
import { costOfIntersecting, intersectEach } from './intersect.js';
import { PAIR_PRICE, SET_PRICE } from './prices.js';
import { costsUnder, probe, readStored, takeSet } from './probe.js';
import { isStored, rowOf } from './stored-overlaps.js';
import type { Delta, Index, List, Tally } from './structs.js';
import { addPostings, AFTER, BEFORE, clear, intersect, put } from './tally.js';

/** Whether the node at hand is compared with this one, `BEFORE` or `AFTER` its change. */
// @inline
export function meets(index: Index, other: i32, when: i32): boolean {
  const met = index.met;
  return met === null || (met.counts[other] & when) !== 0;
}

/** How many of some ascending dimensions a node has. */
// @inline
export function countHeld(index: Index, node: i32, dimensions: List): i32 {
  return countShared(index.store.rows, node, dimensions.values, 0, dimensions.length);
}

export function sizeBefore(delta: Delta, size: i32): i32 {
  return size - delta.added.length + delta.removed.length;
}

/** The smaller of a set's sizes before and after, leaving out 0. */
export function leastSize(delta: Delta, size: i32): i32 {
  const before = sizeBefore(delta, size);
  return before === 0 || size === 0 ? before + size : min(before, size);
}

/** With those that it meets. It may leave out any that fall short of the threshold. Given its delta, it is for the old and the new set together. */
export function allOverlaps(index: Index, node: i32, delta: Delta | null): Tally {
  const weighted = index.weighted;
  if (weighted !== null) return counted(index, weighted.overlaps);
  const met = index.met;
  const dimensions = index.dimensions;
  const size = index.store.rows.lengths[node];
  const when = delta === null ? AFTER : BEFORE | AFTER;
  dimensions.length = 0;
  if (isStored(index.cache, node))
    return counted(index, readStored(index, node, delta === null ? dimensions : delta.removed));
  let found = index.probed;
  if (met !== null && !costsUnder(index, node, costOfIntersecting(index, met) + 1)) {
    intersectEach(index, node, met, found);
    for (let at = 0; at < found.length; at++)
      if (delta !== null) found.counts[found.nodes[at]] += countHeld(index, found.nodes[at], delta.removed);
  } else {
    takeSet(index, node);
    if (delta !== null) append(dimensions, delta.removed.values, 0, delta.removed.length);
    found = probe(index, delta === null ? size : leastSize(delta, size), node, index.store.roles[node]);
  }
  if (met !== null) intersect(found, met, when);
  return counted(index, found);
}

/** Whether a probe costs less than following a delta. */
export function prefersProbe(index: Index, delta: Delta): boolean {
  if (index.met !== null || isStored(index.cache, delta.node)) return false;
  let walk: number = 0;
  for (let at = 0; at < delta.added.length; at++) walk += index.store.frequencies[delta.added.values[at]];
  return costsUnder(index, delta.node, 4 * walk);
}

/** Leaves in `gains` the nodes that a delta has brought closer by a dimension or a bucket. The result has their overlaps now, at least. */
export function closerNodes(index: Index, delta: Delta): Tally {
  const node = delta.node;
  const gains = index.gains;
  const met = index.met;
  clear(gains);
  if (met === null) addHolders(index, node, delta.added);
  else {
    for (let at = 0; at < met.length; at++) {
      const other = met.nodes[at];
      const when = met.counts[other];
      if (when === AFTER || (when !== BEFORE && countHeld(index, other, delta.added) > 0))
        put(gains, other, 1);
    }
  }
  counted(index, gains);
  if (isStored(index.cache, node)) return takeStored(index, node, gains);
  if (
    met === null &&
    (costsUnder(index, node, SET_PRICE * gains.length) ||
      costsUnder(index, node, costOfIntersecting(index, gains)))
  ) {
    takeSet(index, node);
    return probe(index, index.dimensions.length, node, index.store.roles[node]);
  }
  intersectEach(index, node, gains, index.probed);
  return index.probed;
}

/** Counts in `gains` those that have the dimensions. */
export function addHolders(index: Index, node: i32, dimensions: List): void {
  const store = index.store;
  const length = dimensions.length;
  index.work += addPostings(index.gains, store.postings, dimensions.values, length, node, store.roles[node]);
}

/** After `closerNodes`: the node's overlap with another, from what it was. */
// @inline
export function overlapAfter(index: Index, delta: Delta, other: i32, before: i32): i32 {
  if (index.met === null && delta.removed.length === 0) return before + index.gains.counts[other];
  if (!meets(index, other, AFTER)) return 0;
  return before + countHeld(index, other, delta.added) - countHeld(index, other, delta.removed);
}

export function counted(index: Index, overlaps: Tally): Tally {
  index.comparisons += overlaps.length;
  index.work += (overlaps === index.dense ? 1 : PAIR_PRICE) * overlaps.length;
  return overlaps;
}

function takeStored(index: Index, node: i32, others: Tally): Tally {
  const cells = index.cache.cells;
  const row = rowOf(index.cache, node);
  clear(index.probed);
  for (let at = 0; at < others.length; at++)
    put(index.probed, others.nodes[at], cells[row + others.nodes[at]]);
  return index.probed;
}
