/**
 * Each stored form, with every version of its schema. A released .avsc file never changes:
 * add the next version beside it, and at the end of its list here.
 */
import type { Change, LocalNode, Neighbor, NodeState, Pair, Placement, SetChange } from '../records.js';
import type { Packed } from './batch-writer.js';
import { AvroCodec } from './single-object.js';

/** A run of changes of one kind to one node. */
export interface Edit {
  readonly op: Change['op'];
  readonly node: string;
  readonly dimensions: readonly string[];
}

/** A value of a union of records, under its record's full name. */
export type Branch = Readonly<Record<string, object>>;

export const codecs = {
  change: AvroCodec.packaged<unknown>('change.v1'),
  edits: AvroCodec.packaged<Packed<Edit>>('edits.v1'),
  adjacency: AvroCodec.packaged<Packed<SetChange>>('adjacency.v1'),
  buckets: AvroCodec.packaged<Packed<Placement>>('buckets.v1'),
  matches: AvroCodec.packaged<Packed<Branch>>('matches.v1'),
  removed: AvroCodec.packaged<Packed<Branch>>('removed.v1'),
  pair: AvroCodec.packaged<Pair>('pair.v1'),
  neighbors: AvroCodec.packaged<{ node: string; neighbors: readonly Neighbor[] }>('neighbors.v1'),
  ingestState: AvroCodec.packaged<NodeState>('ingest-state.v1'),
  joinState: AvroCodec.packaged<LocalNode>('join-state.v1'),
};
