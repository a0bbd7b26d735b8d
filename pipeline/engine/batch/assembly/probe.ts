// The probe at work in the exact join. Probes come in batches, and take turns.
import { Ints, Longs, unbound } from '../../../wasm/assembly/arrays';
import { addToList, floor, floorNode, openList } from './best-list';
import { firstOfSize, nodeAt, sizeAt } from './graph';
import { addPair, addRow } from './rows';
import { beats, strengthOf, topK } from './strength';

/** Position → a bit for each hot dimension that it has, in `maskWords` words, an even number. */
export let masks = unbound<Longs>();
export let maskWords: i32;

/** The batch's positions. */
export let batch = unbound<Ints>();

export let probe: i32;
export let probeSize: i32;
export let probeMask = unbound<Longs>();
/** Whether a probe looks at all nodes. Otherwise a pair is found from its smaller set, which has fewer bitmaps. */
export let bothWays: bool;

export function lookBothWays(both: bool): void {
  bothWays = both;
}

export function takeTurn(index: i32): void {
  probe = batch[index];
  probeSize = sizeAt(probe);
  probeMask = masks.from(probe * maskWords);
  openList(index);
}

/** The first position that the probe may still pair with. Smaller sets fall short even as subsets. */
export function firstPartner(): i32 {
  return bothWays ? firstOfSize[<i32>(floor * <f64>probeSize)] : probe + 1;
}

/** Returns whether the node was good enough. */
export function offer(other: i32, overlap: i32): bool {
  const strength = strengthOf(overlap, probeSize, sizeAt(other));
  if (strength < floor) return false;
  const neighbor = nodeAt[other];
  if (topK > 0) {
    if (!beats(strength, neighbor, floor, floorNode)) return false;
    addToList(strength, neighbor, overlap);
  } else if (bothWays) addRow(nodeAt[probe], neighbor, overlap);
  else addPair(nodeAt[probe], neighbor, overlap);
  return true;
}
