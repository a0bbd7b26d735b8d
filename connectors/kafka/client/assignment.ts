/** Deals partition numbers, so that a task gets the same partition of each of its topics. */
import { crc32c } from './crc32c.js';

/**
 * Shares differ by at most one, and a member keeps what it can, since a move costs a restore.
 * `owned` maps each member to what it holds now.
 */
export function assignPartitions(
  owned: ReadonlyMap<string, readonly number[]>,
  partitions: number,
): Map<string, number[]> {
  // Those who hold most get the larger shares. Ties fall differently in each group, whose member ids differ.
  const members = [...owned].sort(
    ([a, ofA], [b, ofB]) => ofB.length - ofA.length || crc32c(Buffer.from(a)) - crc32c(Buffer.from(b)),
  );
  const shareOf = (rank: number) => Math.ceil((partitions - rank) / members.length);
  const free = new Set(Array.from({ length: partitions }, (_, partition) => partition));
  const assigned = members.map((): number[] => []);
  const offer = (rank: number, candidates: Iterable<number>) => {
    for (const partition of candidates)
      if (assigned[rank].length < shareOf(rank) && free.delete(partition)) assigned[rank].push(partition);
  };
  members.forEach(([, held], rank) => offer(rank, held));
  members.forEach((_, rank) => offer(rank, free));
  return new Map(members.map(([member], rank) => [member, assigned[rank]]));
}
