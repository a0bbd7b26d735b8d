/** Which partitions hold which buckets. This is part of the stored format. */
import { hashText, mix } from '../ids/hash.js';
import type { Plan } from '../plan.js';
import { Grid } from './grid.js';

const SPLIT_SEED = 2;

/** Partition → those of a node's buckets that it holds. */
export type Placer = (node: string, buckets: readonly number[]) => Map<number, number[]>;

export function placerOf({ filter }: Plan, partitions: number): Placer {
  if (filter === undefined) {
    const grid = new Grid(partitions);
    return (_, groups) =>
      new Map(groups.flatMap((group) => grid.partitionsOf(group).map((at) => [at, [group]])));
  }
  const cellsByGroup = cellsOfGroups(filter.split ?? 1);
  return (node, buckets) => {
    const cells = cellsByGroup[hashText(node, SPLIT_SEED) % cellsByGroup.length];
    const placed = new Map<number, number[]>();
    for (const bucket of buckets) {
      const home = mix((bucket >>> 0) ^ Math.floor(bucket / 2 ** 32));
      for (const cell of cells) {
        const partition = (home + cell) % partitions;
        const here = placed.get(partition);
        if (here === undefined) placed.set(partition, [bucket]);
        else if (here.at(-1) !== bucket) here.push(bucket);
      }
    }
    return placed;
  };
}

/**
 * The combined approach: a bucket's members hash into groups, and each two groups get a cell on a partition
 * of its own. Members of one group meet in all its cells, and emit drops the repeats.
 */
function cellsOfGroups(groups: number): number[][] {
  if (groups === 1) return [[0]];
  const cells = Array.from({ length: groups }, (): number[] => []);
  for (let high = 1, cell = 0; high < groups; high++) {
    for (let low = 0; low < high; low++, cell++) {
      cells[low].push(cell);
      cells[high].push(cell);
    }
  }
  return cells;
}
