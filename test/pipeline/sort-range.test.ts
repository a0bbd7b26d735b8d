import { expect, test } from 'vitest';
import { sortRange } from '../../pipeline/similarity/sets/sort-range.js';
import { seeded } from '../support/random.js';

test('sorts any range, with or without repeats, and leaves the rest alone', () => {
  const random = seeded(1);
  for (let turn = 0; turn < 3000; turn++) {
    const limit = random.pick([8, 1000, 50_000, 2 ** 24, 2 ** 31]);
    const least = random.pick([0, 0, 0, -5]);
    const drawn = Array.from(
      { length: random.pick([5, 30, 100, 100, 3000]) },
      () => least + random.below(limit),
    );
    const values = turn % 3 === 0 ? drawn : [...new Set(drawn)];
    const ascending = values.toSorted((a, b) => a - b);
    const cells = Int32Array.from([7, ...(turn % 10 === 0 ? ascending : values), 3]);
    sortRange(cells, 1, cells.length - 1);
    expect(cells.join(), `turn ${turn}`).toBe([7, ...ascending, 3].join());
  }
});
