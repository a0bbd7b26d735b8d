/**
 * The exact strategy, which is the paper's hash-join: nodes hash into groups, and a cell joins two groups,
 * or one with itself. Cells are dealt out by a difference cover, a few offsets whose differences take every
 * value modulo the number of partitions. So a node goes to about √partitions of them, and all get equal work.
 */
import { hashText } from '../ids/hash.js';

const GROUP_SEED = 1;

export class Grid {
  /** Twice the partitions, so that the cells of opposite groups divide evenly too. */
  readonly groups: number;
  private readonly offsets: readonly number[];
  /** Difference → the offset from which another offset is that far. */
  private readonly anchors: readonly number[];

  constructor(private readonly partitions: number) {
    this.groups = 2 * partitions;
    const offsets = (this.offsets = differenceCover(partitions));
    this.anchors = Array.from(
      { length: partitions },
      (_, difference) => offsets.find((offset) => offsets.includes((offset + difference) % partitions)) ?? 0,
    );
  }

  groupOf(node: string): number {
    return hashText(node, GROUP_SEED) % this.groups;
  }

  /** The partitions that hold a group's cells. */
  partitionsOf(group: number): number[] {
    return this.offsets.map((offset) => (group - offset + this.partitions) % this.partitions);
  }

  /** The one partition in which two groups meet. */
  partitionOfPair(groupA: number, groupB: number): number {
    const { groups, partitions } = this;
    const difference = (groupB - groupA + groups) % groups;
    if (difference > partitions) return this.partitionOfPair(groupB, groupA);
    return (groupA - this.anchors[difference % partitions] + partitions) % partitions;
  }
}

/** Greedy: each new offset is the first that covers the most differences still missing. */
function differenceCover(modulus: number): number[] {
  const offsets = [0];
  const covered = new Set([0]);
  const gainOf = (candidate: number) =>
    new Set(
      offsets
        .flatMap((offset) => [candidate - offset + modulus, offset - candidate + modulus])
        .map((difference) => difference % modulus)
        .filter((difference) => !covered.has(difference)),
    );
  while (covered.size < modulus) {
    const gains = Array.from({ length: modulus }, (_, candidate) => gainOf(candidate));
    const best = gains.reduce(
      (most, gain, candidate) => (gain.size > gains[most].size ? candidate : most),
      0,
    );
    for (const difference of gains[best]) covered.add(difference);
    offsets.push(best);
  }
  return offsets;
}
