// A probe's best k so far: a heap with the worst on top. Once it is full, that entry is the floor.
import { Doubles, Ints, unbound } from '../../../wasm/assembly/arrays';
import { addRow } from './rows';
import { beats, leastKey, topK } from './strength';

/** `topK` entries for each probe of the batch. */
export let listStrengths = unbound<Doubles>();
export let listNodes = unbound<Ints>();
export let listOverlaps = unbound<Ints>();
/** All zero between batches. */
export let listLengths = unbound<Ints>();

/** What a neighbour has to beat to enter the open list. */
export let floor: f64;
export let floorNode: i32;

let list = 0;
let length = 0;
let heapStrengths = unbound<Doubles>();
let heapNodes = unbound<Ints>();
let heapOverlaps = unbound<Ints>();

export function openList(index: i32): void {
  list = index;
  length = listLengths[index];
  heapStrengths = listStrengths.from(index * topK);
  heapNodes = listNodes.from(index * topK);
  heapOverlaps = listOverlaps.from(index * topK);
  readFloor();
}

/** Adds a neighbour that beats the floor. */
export function addToList(strength: f64, node: i32, overlap: i32): void {
  if (length < topK) siftUp(length++, strength, node, overlap);
  else replaceWorst(strength, node, overlap);
  listLengths[list] = length;
  readFloor();
}

/** Writes the list, best first, and empties it. */
export function flushList(node: i32): void {
  const count = length;
  while (length > 1) {
    const last = --length;
    const strength = heapStrengths[last];
    const neighbor = heapNodes[last];
    const overlap = heapOverlaps[last];
    move(0, last);
    replaceWorst(strength, neighbor, overlap);
  }
  listLengths[list] = 0;
  for (let at = 0; at < count; at++) addRow(node, heapNodes[at], heapOverlaps[at]);
}

function readFloor(): void {
  const full = length > 0 && length === topK;
  floor = full ? heapStrengths[0] : leastKey;
  floorNode = full ? heapNodes[0] : i32.MAX_VALUE;
}

function siftUp(at: i32, strength: f64, node: i32, overlap: i32): void {
  while (at > 0) {
    const parent = (at - 1) >> 1;
    if (beats(strength, node, heapStrengths[parent], heapNodes[parent])) break;
    move(parent, at);
    at = parent;
  }
  put(at, strength, node, overlap);
}

function replaceWorst(strength: f64, node: i32, overlap: i32): void {
  let at = 0;
  for (let child = 1; child < length; child = 2 * at + 1) {
    const sibling = child + 1;
    if (
      sibling < length &&
      beats(heapStrengths[child], heapNodes[child], heapStrengths[sibling], heapNodes[sibling])
    ) {
      child = sibling;
    }
    if (!beats(strength, node, heapStrengths[child], heapNodes[child])) break;
    move(child, at);
    at = child;
  }
  put(at, strength, node, overlap);
}

function move(from: i32, to: i32): void {
  put(to, heapStrengths[from], heapNodes[from], heapOverlaps[from]);
}

function put(at: i32, strength: f64, node: i32, overlap: i32): void {
  heapStrengths[at] = strength;
  heapNodes[at] = node;
  heapOverlaps[at] = overlap;
}
