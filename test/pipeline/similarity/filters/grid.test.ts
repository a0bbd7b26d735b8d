import { expect, test } from 'vitest';
import { Grid } from '../../../../pipeline/similarity/filters/grid.js';

test.each([1, 2, 3, 4, 7, 10, 16, 25, 40])(
  'on %i partitions, any two groups meet once and work is even',
  (partitions) => {
    const grid = new Grid(partitions);
    const work = new Array(partitions).fill(0);
    for (let a = 0; a < grid.groups; a++) {
      expect(grid.partitionsOf(a).length).toBeLessThanOrEqual(Math.ceil(1.5 * Math.sqrt(partitions)));
      for (let b = 0; b < grid.groups; b++) {
        const partition = grid.partitionOfPair(a, b);
        expect(partition).toBe(grid.partitionOfPair(b, a));
        expect(grid.partitionsOf(a)).toContain(partition);
        work[partition]++;
      }
    }
    expect(new Set(work).size).toBe(1);
  },
);
