import type { Counters } from '../dataflow/stage.js';

/** Adds to a total, and in matching also to the round's own, such as `pairs.2`. */
export function countInRound(counters: Counters, name: string, round: number, amount: number): void {
  counters.count(name, amount);
  if (round > 0) counters.count(`${name}.${round}`, amount);
}
