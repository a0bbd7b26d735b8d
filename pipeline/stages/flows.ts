/** What passes from each stage to the next: records in a running job, columns in a bounded run. */
import type {
  Change,
  Claim,
  NeighborList,
  Placement,
  ResultChange,
  Retirement,
  RoundCall,
  SetChange,
} from '../../schemas/records.js';
import type { Flow } from '../dataflow/stage.js';
import type { Wave } from '../engine/batch/wave.js';
import type { Survey } from '../job.js';
import type { Plan } from '../similarity/plan.js';
import type { EdgeColumns, RowBlock, SetTable } from '../similarity/sets/columns.js';

/** A changed node with its buckets, now and before. Under the exact strategy its one bucket is its group. */
export interface Survivor extends SetChange {
  readonly buckets: readonly number[];
  readonly previousBuckets: readonly number[];
}

/** Matching: the round under way, and for each node whether it has been paired. Emit marks, and filter reads. */
export interface Matching {
  readonly round: number;
  readonly paired: Uint8Array;
}

/** A wave of survivors. Without one, the whole graph is the grid's only cell. */
export interface SurvivorColumns extends Survey {
  readonly plan: Plan;
  readonly wave?: Wave;
  readonly matching?: Matching;
}

export interface MatchColumns extends RowBlock {
  /** Whether a pair may come more than once. */
  readonly mayRepeat: boolean;
  readonly matching?: Matching;
}

export type Changes = Flow<Change | Retirement | RoundCall, EdgeColumns>;
export type Sets = Flow<SetChange, SetTable>;
export type Survivors = Flow<Survivor, SurvivorColumns>;
export type Buckets = Flow<Placement, SurvivorColumns>;
export type Matches = Flow<Claim, MatchColumns>;
export type Results = Flow<ResultChange | NeighborList | Retirement, RowBlock>;
