import fc from 'fast-check';
import { expect, it } from 'vitest';
import { schedule } from '../../../pipeline/planner/model/rounds.js';
import { planOn, tableOf, unevenEdges } from './support.js';

it('gives every round an iteration, and no round more than the next', () => {
  const recalls = fc.double({ min: 0.01, max: 0.999999, noNaN: true });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 16 }), fc.nat(5000), recalls, (rounds, spare, recall) => {
      const counts = schedule(rounds + spare, rounds, recall);
      expect(counts).toHaveLength(rounds);
      expect(counts.reduce((sum, count) => sum + count)).toBe(rounds + spare);
      expect(counts).toEqual(counts.toSorted((a, b) => a - b));
      expect(counts[0]).toBeGreaterThan(0);
    }),
    { seed: 1 },
  );
});

it('makes within 1% of the fewest survivors that any three rounds make', () => {
  const missed = (iterations) => 0.01 ** (iterations / 120);
  const survivors = ([first, second, third]) =>
    first + second * missed(first) + third * missed(first + second);
  let fewest = Infinity;
  for (let first = 1; first < 120; first++) {
    for (let second = 1; first + second < 120; second++) {
      fewest = Math.min(fewest, survivors([first, second, 120 - first - second]));
    }
  }
  expect(survivors(schedule(120, 3, 0.99))).toBeLessThan(1.01 * fewest);
});

it('warns only where the pairs are far from small cliques', () => {
  const warningsOn = (edges, rounds) => {
    const warnings = [];
    planOn(tableOf(edges), { threshold: 0.5, rounds }, { warn: (warning) => warnings.push(warning) });
    return warnings;
  };
  const triples = Array.from({ length: 900 }).flatMap((_, node) => [
    [node, `own${node}`],
    [node, Math.floor(node / 3)],
  ]);
  expect(warningsOn(triples, 3)).toEqual([]);
  expect(warningsOn(unevenEdges(2000), 1)).toEqual([]);
  expect(warningsOn(unevenEdges(2000), 3)).toEqual([expect.stringContaining('far from a matching')]);
});

it('warns before it refuses a graph that is no matching', () => {
  const warnings = [];
  const circumstances = { availableBytes: 1, warn: (warning) => warnings.push(warning) };
  expect(() => planOn(tableOf(unevenEdges(400)), { rounds: 3 }, circumstances)).toThrow(
    /lsf needs .*: use a higher --threshold, or join/,
  );
  expect(warnings).toEqual([expect.stringContaining('use join')]);
});
