/** Under LSF: which partitions hold which buckets. This is part of the stored format. */
import { hashBytes, hashText, mix } from '../ids/hash.js';
import type { IdList } from '../ids/id-list.js';
import type { FilterSetting, Plan } from '../plan.js';

const SPLIT_SEED = 2;

/**
 * A larger set goes to every partition, whatever its buckets. Then a change to it can be passed on as it is, and
 * only a small set has to travel whole to have its buckets found.
 */
export const LARGEST_PLACED = 512;

/** Partition → those of a node's buckets that it holds. */
export type Placer = (node: string, buckets: readonly number[]) => Map<number, number[]>;

export function placerOf({ filter }: Plan, partitions: number): Placer {
  const cellsByGroup = cellsOfGroups(filter?.split ?? 1);
  return (node, buckets) => {
    const cells = cellsByGroup[hashText(node, SPLIT_SEED) % cellsByGroup.length];
    const placed = new Map<number, number[]>();
    for (const bucket of buckets) {
      const home = homeOf(Math.floor(bucket / 2 ** 32), bucket >>> 0);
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

/** One of a job's join partitions. */
export interface Share {
  readonly partition: number;
  readonly partitions: number;
}

/** Whether a numbered node's bucket is placed in one partition. */
export type ShareTest = (node: number, iteration: number, key: number) => boolean;

export function shareTest(
  { split = 1 }: FilterSetting,
  { partition, partitions }: Share,
  ids: IdList,
): ShareTest {
  // For each group, the homes from which one of its cells falls on the partition.
  const isHere = new Uint8Array(split * partitions);
  for (const [group, cells] of cellsOfGroups(split).entries()) {
    for (const cell of cells)
      isHere[group * partitions + ((partition + partitions - (cell % partitions)) % partitions)] = 1;
  }
  const groups = new Int32Array(ids.count).map(
    (_, node) => hashBytes(ids.bytes, ids.offsets[node], ids.offsets[node + 1], SPLIT_SEED) % split,
  );
  return (node, iteration, key) =>
    isHere[(split > 1 ? groups[node] * partitions : 0) + (homeOf(iteration, key) % partitions)] === 1;
}

function homeOf(iteration: number, key: number): number {
  return mix(key ^ iteration);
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
