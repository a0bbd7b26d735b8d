import { expect, test } from 'vitest';
import { Grid } from '../../../../pipeline/similarity/filters/grid.js';
import { QUERY, TARGET } from '../../../../pipeline/similarity/roles.js';

test.each([1, 2, 3, 4, 7, 10, 16, 25, 40])(
  'on %i partitions, a query meets a target once, and work is even',
  (partitions) => {
    const grid = new Grid(partitions);
    const ids = Array.from({ length: 4000 }, (_, index) => Buffer.from(`n${index}`));
    const all = Array.from({ length: partitions }, (_, partition) => partition);
    const withRole = (id, role) =>
      all.filter((partition) => grid.rolesIn(partition, id, 0, id.length) & role);
    const work = new Array(partitions).fill(0);
    for (const [index, id] of ids.entries()) {
      expect(grid.partitionsOf(id, 0, id.length).sort((a, b) => a - b)).toEqual(withRole(id, QUERY | TARGET));
      const met = withRole(id, QUERY).filter((partition) =>
        withRole(ids.at(index - 1), TARGET).includes(partition),
      );
      expect(met).toHaveLength(1);
      work[met[0]]++;
    }
    expect(Math.max(...work) / (ids.length / partitions)).toBeLessThan(1.35);
  },
);
