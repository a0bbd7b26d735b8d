/** What passes from each stage to the next: records, and the columns that hold a whole graph's or result's at once. */
import type {
  Change,
  NeighborList,
  PartialResult,
  Placement,
  ResultChange,
  Retirement,
  RoundCall,
  SetChange,
} from '../../schemas/records.js';
import { ColumnBatch, type Flow } from '../dataflow/batch.js';
import { idText } from '../similarity/ids/id-list.js';
import { dimensionsOf, type RowBlock, type SetTable } from '../similarity/sets/columns.js';

/** A changed node with its buckets, now and before. Under the exact strategy its one bucket is its group. */
export interface Survivor extends SetChange {
  readonly buckets: readonly number[];
  readonly previousBuckets: readonly number[];
}

export type Result = ResultChange | NeighborList;

export type Changes = Flow<Change | Retirement | RoundCall, SetTable>;
export type Sets = Flow<SetChange, SetTable>;
export type Survivors = Flow<Survivor, SetTable>;
export type Buckets = Flow<Placement, SetTable>;
export type Matches = Flow<PartialResult, RowBlock>;
export type Results = Flow<Result | Retirement, RowBlock>;

/** A graph as one batch, which sets each node. */
export function graphBatch(sets: SetTable, { isLast }: { isLast: boolean }): ColumnBatch<Change, SetTable> {
  const changeAt = (node: number): Change[] => [
    { op: 'set', node: idText(sets.nodeIds, node), dimensions: dimensionsOf(sets, node) },
  ];
  return new ColumnBatch(sets, sets.nodeIds.count, changeAt, isLast);
}
