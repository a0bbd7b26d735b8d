// All that the bucket join asks about a node, on one cache line: a bucket's members lie all over memory.
import { Ints, Longs } from '../../../wasm/assembly/arrays';
import { members, nodeAt, offsets, sizeAt } from './graph';
import { overlapOf } from './overlap';
import { leastKey } from './strength';

@unmanaged
export class Card {
  /** The CountMin sketch: a bit for each of 256 bins that holds a dimension. Left at zero, it rules nothing out. */
  sketch0: u64;
  sketch1: u64;
  sketch2: u64;
  sketch3: u64;
  /** The worst entry of the node's full top-k list, else the threshold. The host raises it while the threads read. */
  floorBits: u64;
  floorNode: i32;
  node: i32;
  size: i32;
  dimensions: Ints;
  /** Two words that the host keeps for itself. */
  hostWords: u64;
}

export let cards: usize;
export let withSketches: bool;
/** WebAssembly has no prefetch, so memory is read ahead into this, which nobody uses. */
export let readAhead: i32;

export function cardAt(position: i32): Card {
  return changetype<Card>(cards + <usize>position * offsetof<Card>());
}

export function cardOf(survivor: u64): Card {
  return cardAt(<i32>survivor);
}

export function binOf(dimension: i32, bits: i32): i32 {
  return (dimension * 0x9e3779b1) >>> (32 - bits);
}

export function writeCards(next: i32, end: i32): i32 {
  for (; next < end; next++) {
    const card = cardAt(next);
    card.floorBits = reinterpret<u64>(leastKey);
    card.floorNode = i32.MAX_VALUE;
    card.node = nodeAt[next];
    card.size = sizeAt(next);
    card.dimensions = members.from(offsets[next]);
    const sketch = changetype<Longs>(card);
    for (let at = 0; withSketches && at < card.size; at++) {
      const bin = binOf(card.dimensions[at], 8);
      sketch[bin >> 6] |= (<u64>1) << bin;
    }
  }
  return end;
}

/** Brings the survivors' cards into the cache together, so that the misses overlap. */
export function fetchCards(survivors: Longs, count: i32): void {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += cardOf(survivors[at]).size;
  readAhead = sum;
}

/** The same for the two ends of their sets. */
export function fetchSets(survivors: Longs, count: i32): void {
  fetchCards(survivors, count);
  let sum = 0;
  for (let at = 0; at < count; at++) {
    const card = cardOf(survivors[at]);
    sum += card.dimensions[0] + card.dimensions[card.size - 1];
  }
  readAhead = sum;
}

export function overlapOfCards(a: Card, b: Card): i32 {
  return overlapOf(a.dimensions, a.size, b.dimensions, b.size);
}

// The floor's node is written first and read last, so a reader may get a stale floor but never one too high.
export function raiseFloor(position: i32, strength: f64, node: i32): void {
  const card = changetype<usize>(cardAt(position));
  atomic.store<i32>(card, node, offsetof<Card>('floorNode'));
  atomic.store<u64>(card, reinterpret<u64>(strength), offsetof<Card>('floorBits'));
}

export function floorOf(card: Card): f64 {
  return reinterpret<f64>(atomic.load<u64>(changetype<usize>(card), offsetof<Card>('floorBits')));
}

export function floorNodeOf(card: Card): i32 {
  return atomic.load<i32>(changetype<usize>(card), offsetof<Card>('floorNode'));
}
