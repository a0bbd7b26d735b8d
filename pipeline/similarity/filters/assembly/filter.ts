// One iteration of the filter, on the hashes of a set's dimensions. Every runner comes through here.
import { filter } from '../../../wasm/layouts';
import { listDense, listNaive, listSystematic, slotBits } from './forms';
import { drawSlots, takeMinima } from './min-hash';
import { randomWord } from './random';

const DENSE = 0;
const SYSTEMATIC = 1;

export function startIteration(iteration: i32): void {
  const seed = randomWord(randomWord(<u32>filter.seed, 0), iteration);
  drawSlots(randomWord(seed, 0), filter.slots);
  filter.rowsSeed = randomWord(seed, 1);
  filter.keysSeed = randomWord(seed, 2);
}

/** Returns how many repetitions the set survives, and lists them if they fit. */
export function listRepetitions(hashes: Ints, size: i32, out: Longs, room: i32): f64 {
  const sampled = filter.slots > 0;
  if (sampled) takeMinima(hashes, size, filter.slots);
  const rows = sampled ? filter.minima : hashes;
  const count = sampled ? filter.slots : size;
  if (filter.form === SYSTEMATIC) return listSystematic(filter.rowsSeed, rows, count, out, room);
  if (filter.form === DENSE) return listDense(filter.rowsSeed, rows, count, i32(sampled), out, room);
  return listNaive(filter.rowsSeed, rows, count, i32(sampled), out, room);
}

/** The systematic form without free bits: every set survives exactly one repetition. */
export function hasSoleRepetition(): bool {
  return filter.form === SYSTEMATIC && filter.bits === filter.equations * filter.slots;
}

export function soleRepetition(hashes: Ints, size: i32): u64 {
  takeMinima(hashes, size, filter.slots);
  return slotBits(filter.rowsSeed, filter.minima, filter.slots, 0);
}

/** A bucket is its iteration and this key. Two repetitions rarely share one, which only adds comparisons. */
export function keyOf(repetition: u64): u32 {
  return <u32>(randomWord(filter.keysSeed, repetition) >> 32);
}

/** Replaces listed repetitions with their keys. */
export function toKeys(repetitions: Longs, count: i32): void {
  for (let at = 0; at < count; at++) repetitions[at] = keyOf(repetitions[at]);
}
