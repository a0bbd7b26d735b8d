import { expect, test } from 'vitest';
import { NodeMap } from '../../../pipeline/similarity/sets/node-map.js';
import { range } from '../../support/graphs.js';
import { seeded } from '../../support/random.js';

test('agrees with a Map as it grows for a large batch, and shrinks over small ones', () => {
  const random = seeded(1);
  const map = new NodeMap();
  for (const size of [3, 5000, ...Array(600).fill(4), 300]) {
    const expected = new Map(range(size).map(() => [random.below(8000), 1 + random.below(9)]));
    for (const [node, value] of expected) [value + 1, value].forEach((each) => map.set(node, each));
    const asked = [...expected.keys(), ...range(50).map(() => random.below(8000))];
    expect(asked.map((node) => map.get(node))).toEqual(asked.map((node) => expected.get(node) ?? 0));
    map.clear();
  }
});
