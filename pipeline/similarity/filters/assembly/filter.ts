// One iteration of the filter, on the hashes of a set's dimensions. Every runner comes through here.
import { Ints, Longs } from '../../../wasm/assembly/arrays';
import { bits, equations, listDense, listNaive, listSystematic, slotBits } from './forms';
import { drawSlots, minima, takeMinima } from './min-hash';
import { randomWord } from './random';

const DENSE = 0;
const SYSTEMATIC = 1;

export let form: i32;
/** r, or 0 when every dimension gives a row. */
export let slots: i32;
export let filterSeed: u32;

let rowsSeed: u64 = 0;
let keysSeed: u64 = 0;

export function startIteration(iteration: i32): void {
  const seed = randomWord(randomWord(filterSeed, 0), iteration);
  drawSlots(randomWord(seed, 0), slots);
  rowsSeed = randomWord(seed, 1);
  keysSeed = randomWord(seed, 2);
}

/** Returns how many repetitions the set survives, and lists them if they fit. */
export function listRepetitions(hashes: Ints, size: i32, out: Longs, room: i32): f64 {
  const sampled = slots > 0;
  if (sampled) takeMinima(hashes, size, slots);
  const rows = sampled ? minima : hashes;
  const count = sampled ? slots : size;
  if (form === SYSTEMATIC) return listSystematic(rowsSeed, rows, count, out, room);
  if (form === DENSE) return listDense(rowsSeed, rows, count, i32(sampled), out, room);
  return listNaive(rowsSeed, rows, count, i32(sampled), out, room);
}

/** The systematic form without free bits: every set survives exactly one repetition. */
export function hasSoleRepetition(): bool {
  return form === SYSTEMATIC && bits === equations * slots;
}

export function soleRepetition(hashes: Ints, size: i32): u64 {
  takeMinima(hashes, size, slots);
  return slotBits(rowsSeed, minima, slots, 0);
}

/** A bucket is its iteration and this key. Two repetitions rarely share one, which only adds comparisons. */
export function keyOf(repetition: u64): u32 {
  return <u32>(randomWord(keysSeed, repetition) >> 32);
}

/** Replaces listed repetitions with their keys. */
export function toKeys(repetitions: Longs, count: i32): void {
  for (let at = 0; at < count; at++) repetitions[at] = keyOf(repetitions[at]);
}
