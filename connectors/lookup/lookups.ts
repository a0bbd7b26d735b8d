import type { ResultTable } from './result-table.js';

export interface StageState {
  readonly stage: string;
  readonly workers: number;
  readonly lag: number;
  readonly secondsBehind: number;
}

/** What stands behind a result. */
export interface Overview {
  readonly job?: string;
  readonly question: string;
  /** Of the graph. */
  readonly nodes?: number;
  readonly stages: readonly StageState[];
  /** Why the result or these figures may be out of date. */
  readonly problem?: string;
}

/** What a server answers from: a job's result topic, or a watch. */
export interface Lookups {
  readonly table: ResultTable;
  readonly twoSided?: boolean;
  /** Whether the table holds the result as it was at the start. It never turns false again. */
  readonly isReady: boolean;
  overview(): Promise<Overview> | Overview;
}
