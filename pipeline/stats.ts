/** What a join reports of its run. */
import type { Counters } from './dataflow/stage.js';
import type { FilterSetting, Plan } from './similarity/plan.js';

export interface RoundStats {
  readonly iterations: number;
  readonly activeNodes: number;
  readonly survivors: number;
  readonly pairs: number;
}

export interface JoinStats {
  readonly strategy: 'exact' | 'lsf';
  readonly nodes: number;
  /** Distinct edges. */
  readonly edges: number;
  /** Result rows. */
  readonly pairs: number;
  /** Σ|Sᵢ| over all iterations and rounds. The exact strategy holds each node once. */
  readonly survivors: number;
  /** Pairs of nodes looked at, by any means. */
  readonly comparisons: number;
  readonly expectedRecall: number;
  readonly seed: number;
  readonly filter?: FilterSetting;
  readonly rounds?: readonly RoundStats[];
  readonly threads: number;
  /** From the sets in memory to the last result, planning and indexing included. */
  readonly joinSeconds: number;
  readonly totalSeconds: number;
}

/** Adds up what the stages count. */
export class Totals implements Counters {
  private readonly sums = new Map<string, number>();

  count(name: string, amount: number): void {
    this.sums.set(name, this.of(name) + amount);
  }

  statsOf(
    { filter, rounds, expectedRecall, seed }: Plan,
    sizes: Pick<JoinStats, 'nodes' | 'edges' | 'pairs'>,
    threads: number,
  ): Omit<JoinStats, 'joinSeconds' | 'totalSeconds'> {
    return {
      strategy: filter === undefined ? 'exact' : 'lsf',
      ...sizes,
      survivors: this.of('survivors'),
      comparisons: this.of('comparisons'),
      expectedRecall,
      seed,
      filter,
      rounds: rounds?.map((iterations, index) => ({
        iterations,
        activeNodes: this.of(`active.${index + 1}`),
        survivors: this.of(`survivors.${index + 1}`),
        pairs: this.of(`pairs.${index + 1}`),
      })),
      threads,
    };
  }

  private of(name: string): number {
    return this.sums.get(name) ?? 0;
  }
}
