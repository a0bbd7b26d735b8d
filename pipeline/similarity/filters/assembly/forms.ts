// The three ways from a set's rows to the repetitions that it survives. A row is one dimension's random
// stream, so sets that share a row share its equations. Each form returns a count, and lists them if they fit.
import { filter } from '../../../wasm/layouts';
import { addEquation, clearEquations, CONSTANT, listSolutions, listSpace } from './gf2';
import { lowBits, randomWord } from './random';

/** `stride` is 1 when rows are slots, which draw apart, and 0 when they are a set's dimensions in any order. */
function rowSeed(seed: u64, rows: Ints, row: i32, stride: i32): u64 {
  return seed ^ (((<u64>(row * stride)) << 32) | (<u64>(<u32>rows[row])));
}

/** Naive-Filter: tries every repetition, and each row survives each one independently. */
export function listNaive(seed: u64, rows: Ints, count: i32, stride: i32, out: Longs, room: i32): f64 {
  let found = 0;
  for (let repetition: u64 = 0; repetition <= lowBits(filter.bits); repetition++) {
    let row = 0;
    while (
      row < count &&
      (randomWord(rowSeed(seed, rows, row, stride), repetition) & lowBits(filter.equations)) === 0
    )
      row++;
    if (row < count) continue;
    if (found < room) out[found] = repetition;
    found++;
  }
  return found;
}

/** Fast-Filter as the paper has it: the solutions of A·i + b = 0. */
export function listDense(seed: u64, rows: Ints, count: i32, stride: i32, out: Longs, room: i32): f64 {
  clearEquations();
  for (let row = 0; row < count; row++) {
    for (let index = 0; index < filter.equations; index++) {
      const word = randomWord(rowSeed(seed, rows, row, stride), index);
      if (!addEquation(word & (lowBits(filter.bits) | CONSTANT))) return 0;
    }
  }
  return listSolutions(filter.bits, out, room);
}

/** Fast-Filter with the matrix drawn already reduced: each slot's own bits are an affine function of the free bits. */
export function listSystematic(seed: u64, rows: Ints, count: i32, out: Longs, room: i32): f64 {
  const freeCount = filter.bits - filter.equations * count;
  for (let free = 0; free < freeCount; free++) {
    filter.basis[free] = (slotBits(seed, rows, count, 1 + free) << freeCount) | ((<u64>1) << free);
  }
  return listSpace(slotBits(seed, rows, count, 0) << freeCount, freeCount, out, room);
}

/** The slots' own bits, side by side: column 0 is the constant, and the others go with the free bits. */
export function slotBits(seed: u64, rows: Ints, count: i32, column: i32): u64 {
  const width = filter.equations;
  let word: u64 = 0;
  for (let row = 0; row < count; row++) {
    word = (word << width) | (randomWord(rowSeed(seed, rows, row, 1), column) >> (64 - width));
  }
  return word;
}
