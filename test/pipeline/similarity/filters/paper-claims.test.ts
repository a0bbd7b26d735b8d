/** The paper's lemmas, measured on the real filter. Iterations are independent, so each is one trial. */
import { describe, expect, test } from 'vitest';
import { collisionCurve } from '../../../../pipeline/planner/model/recall.js';
import { Filter } from '../../../../pipeline/similarity/filters/filter.js';
import { range } from '../../../support/graphs.js';

/** Two sets of `size` that share `overlap` dimensions. */
function pairOf(size, overlap) {
  const shared = range(overlap, 'both');
  return ['left', 'right'].map((side) => [...shared, ...range(size - overlap, side)]);
}

function trials(shape, count, set) {
  const filter = new Filter({ ...shape, iterations: count }, 11);
  return Array.from({ length: count }, (_, iteration) => filter.repetitionsOf(set, iteration));
}

const shareOf = (outcomes) => outcomes.filter(Boolean).length / outcomes.length;

/** Within four standard errors. */
function expectChance(outcomes, chance) {
  const error = Math.sqrt((chance * (1 - chance)) / outcomes.length);
  expect(Math.abs(shareOf(outcomes) - chance), `${shareOf(outcomes)} for ${chance}`).toBeLessThan(4 * error);
}

function sharedRepetitions(shape, count, [left, right]) {
  const rights = trials(shape, count, right).map((repetitions) => new Set(repetitions));
  return trials(shape, count, left).map((repetitions, at) => repetitions.filter((i) => rights[at].has(i)));
}

describe.each(['dense', 'naive'])('the %s form on all rows', (form) => {
  const TRIALS = 20_000;
  const shapeOf = (equations) => ({ form, equations, bits: 5, rows: 'all' });

  test.each([
    [1, 1],
    [1, 4],
    [2, 2],
  ])('with α = 2^-%i keeps a node of degree %i with probability α^d', (equations, degree) => {
    const survived = trials(shapeOf(equations), TRIALS, range(degree));
    for (const i of [0, 13, 31]) {
      expectChance(
        survived.map((repetitions) => repetitions.includes(i)),
        2 ** (-equations * degree),
      );
    }
  });

  test.each([0, 1, 2, 3])('keeps two sets of 3 that share %i with probability α^|union|', (overlap) => {
    const together = sharedRepetitions(shapeOf(1), TRIALS, pairOf(3, overlap));
    expectChance(
      together.map((repetitions) => repetitions.includes(21)),
      2 ** -(6 - overlap),
    );
  });

  test('has pairwise independent repetitions', () => {
    const survived = trials(shapeOf(1), TRIALS, range(2));
    for (const [i, j] of [
      [0, 1],
      [0, 31],
      [5, 7],
      [12, 28],
    ]) {
      expectChance(
        survived.map((repetitions) => repetitions.includes(i) && repetitions.includes(j)),
        1 / 16,
      );
    }
  });
});

test.each([
  [10, 1],
  [10, 5],
  [8, 2],
])('under equation (1), sets of %i that share %i meet at least half the time', (degree, overlap) => {
  // α^((2 - τ)d) · k = 2, with α = ½.
  const shape = { form: 'dense', equations: 1, bits: 2 * degree - overlap + 1, rows: 'all' };
  const together = sharedRepetitions(shape, 400, pairOf(degree, overlap));
  expect(shareOf(together.map((repetitions) => repetitions.length > 0))).toBeGreaterThan(0.5);
});

describe('measured collision rates match the formula', () => {
  test.each([
    { form: 'dense', equations: 1, bits: 9, rows: 6 },
    { form: 'dense', equations: 3, bits: 8, rows: 2 },
    { form: 'dense', equations: 17, bits: 36, rows: 2 },
    { form: 'systematic', equations: 12, bits: 24, rows: 2 },
    { form: 'systematic', equations: 2, bits: 13, rows: 5 },
    { form: 'systematic', equations: 9, bits: 47, rows: 5 },
    { form: 'naive', equations: 1, bits: 5, rows: 3 },
  ])('for %o', (shape) => {
    for (const overlap of [6, 12, 18]) {
      const together = sharedRepetitions(shape, 12_000, pairOf(21, overlap));
      const chance = collisionCurve(shape)(overlap / (42 - overlap));
      expectChance(
        together.map((repetitions) => repetitions.length > 0),
        chance,
      );
    }
  });
});

test('the systematic form gives every set exactly 2^e distinct repetitions below k', () => {
  for (const size of [1, 7, 300]) {
    for (const repetitions of trials(
      { form: 'systematic', equations: 11, bits: 48, rows: 4 },
      20,
      range(size),
    )) {
      expect(new Set(repetitions).size).toBe(16);
      expect(Math.max(...repetitions)).toBeLessThan(2 ** 48);
    }
  }
});
