import type { EditBlock } from '../../schemas/codecs/edit-block.js';
import type {
  CheckedChange,
  NeighborList,
  PartialResult,
  ResultChange,
  Retirement,
  RoundCall,
} from '../../schemas/records.js';
import { ColumnBatch, type Flow } from '../dataflow/batch.js';
import type { ReportedRows } from '../engine/incremental/reported-rows.js';
import type { RowBlock, SetTable } from '../similarity/sets/columns.js';
import { editsOfTable } from '../similarity/sets/write-edits.js';

/** What passes from each stage to the next: records, and the columns that hold a whole graph's or result's at once. */

/** Under LSF: a node that has changed, and the buckets of its set. */
export interface Survivor {
  readonly op: 'survivor';
  readonly node: string;
  readonly round: number;
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** The rest of the set, unless that is large. */
  readonly kept: readonly string[];
  /** Undefined for a set that goes to every partition. */
  readonly buckets: readonly number[] | undefined;
  readonly previousBuckets: readonly number[] | undefined;
}

export type Result = ResultChange | NeighborList;

export type Changes = Flow<CheckedChange | EditBlock>;
export type Edits = Flow<EditBlock, SetTable>;
export type Requests = Flow<EditBlock | Retirement | RoundCall, SetTable>;
export type Survivors = Flow<EditBlock | Survivor, SetTable>;
export type Matches = Flow<PartialResult, RowBlock | ReportedRows>;
export type Results = Flow<Result | Retirement, RowBlock>;

/** A graph as one batch. It must be the first. */
export function graphBatch(
  sets: SetTable,
  { isLast }: { isLast: boolean },
): ColumnBatch<EditBlock, SetTable> {
  const blocks = () => Array.from(editsOfTable(sets), ({ block }) => block);
  return new ColumnBatch(sets, Math.min(sets.nodeIds.count, 1), blocks, isLast);
}
