/**
 * Each stored form, with every version of its schema. A released .avsc file never changes:
 * add the next version beside it, and at the end of its list here.
 */
import type { FirstNodeState, Neighbor, Pair, RoundState } from '../records.js';
import type { RowEvent } from '../row-events.js';
import type { Packed } from './batch-writer.js';
import type { Op } from './edit-block.js';
import { AvroCodec } from './single-object.js';

/** A run of changes of one kind to one node. */
export interface StoredEdit {
  readonly op: keyof typeof Op;
  readonly node: string;
  readonly dimensions: readonly string[];
}

/** A value of a union of records, under its record's full name. */
export type Branch = Readonly<Record<string, object>>;

export const codecs = {
  change: AvroCodec.packaged<unknown>('change.v1', 'change.v2'),
  edits: AvroCodec.packaged<Packed<StoredEdit> & Record<'times' | 'weights', number[]>>(
    'edits.v1',
    'edits.v2',
  ),
  firstEdits: AvroCodec.packaged<Packed<StoredEdit>>('edits.v1'),
  matches: AvroCodec.packaged<Packed<Branch>>('matches.v2'),
  removed: AvroCodec.packaged<Packed<Branch>>('removed.v1'),
  rowEvents: AvroCodec.packaged<Packed<RowEvent>>('row-events.v1'),
  pair: AvroCodec.packaged<Pair>('pair.v1'),
  neighbors: AvroCodec.packaged<{ node: string; neighbors: readonly Neighbor[] }>('neighbors.v1'),
  /** Of job format 1, for its migration. All else that such a job stores follows from this. */
  ingestState: AvroCodec.packaged<FirstNodeState>('ingest-state.v1'),
  roundState: AvroCodec.packaged<RoundState>('round-state.v1'),
};
