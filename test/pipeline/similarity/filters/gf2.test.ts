import { expect, test } from 'vitest';
import { setFilter } from '../../../../pipeline/similarity/filters/filter.js';
import { Workspace } from '../../../../pipeline/wasm/workspace.js';
import { seeded } from '../../../support/random.js';

const workspace = new Workspace();
setFilter(workspace, { form: 'dense', equations: 1, bits: 1, rows: 'all' }, 0);
const listed = workspace.allocate(BigUint64Array, 2 ** 12);

function solve(equations, unknowns) {
  const { clearEquations, addEquation, listSolutions } = workspace.exports;
  clearEquations();
  if (!equations.every(({ row, constant }) => addEquation(row | (constant << 63n)))) return [];
  return [...listed.slice(0, listSolutions(unknowns, listed.byteOffset, listed.length)).sort()];
}

const parity = (word) => BigInt(word.toString(2).replaceAll('0', '').length % 2);
const satisfies = (equations, i) => equations.every(({ row, constant }) => parity(row & i) === constant);
const randomBits = (random, count) =>
  BigInt(random.below(2 ** (count >> 1))) +
  (BigInt(random.below(2 ** (count - (count >> 1)))) << BigInt(count >> 1));

test('elimination lists exactly the solutions that trying all k finds', () => {
  const random = seeded(1);
  let unsolvable = 0;
  for (let system = 0; system < 400; system++) {
    const unknowns = random.below(10);
    const equations = Array.from({ length: random.below(unknowns + 3) }, () => ({
      row: randomBits(random, unknowns),
      constant: BigInt(random.below(2)),
    }));
    const everyRepetition = Array.from({ length: 2 ** unknowns }, (_, i) => BigInt(i));
    const expected = everyRepetition.filter((i) => satisfies(equations, i));
    expect(solve(equations, unknowns)).toEqual(expected);
    if (expected.length === 0) unsolvable++;
  }
  expect(unsolvable).toBeGreaterThan(50);
});

test('past 32 unknowns, it lists a planted solution and only solutions', () => {
  const random = seeded(2);
  for (let unknowns = 33; unknowns <= 52; unknowns++) {
    const planted = randomBits(random, unknowns);
    const rows = Array.from({ length: unknowns - 4 }, () => randomBits(random, unknowns));
    const equations = rows.map((row) => ({ row, constant: parity(row & planted) }));
    const solutions = solve(equations, unknowns);
    expect(solutions).toContain(planted);
    expect(new Set(solutions).size).toBeGreaterThanOrEqual(16);
    expect(solutions.every((i) => satisfies(equations, i))).toBe(true);
  }
});
