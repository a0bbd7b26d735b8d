/** The queues between the stages. Their names and partitioning are part of the stored format. */
import type {
  Change,
  NeighborList,
  PartialResult,
  Placement,
  ResultChange,
  Retirement,
  RoundCall,
  SetChange,
} from '../schemas/records.js';
import { packedCodecs } from './codecs/packed.js';
import { neighborsCodec, pairsCodec } from './codecs/results.js';
import type { Channel } from './dataflow/channel.js';
import type { MessageCodec } from './dataflow/codec.js';
import { hashText } from './similarity/ids/hash.js';

export function partitionOfNode({ node }: { readonly node: string }, partitions: number): number {
  return hashText(node, 0) % partitions;
}

const byNode = <Record extends { readonly node: string }>(
  name: string,
  codec: MessageCodec<Record>,
): Channel<Record> => ({
  name,
  partitionOf: partitionOfNode,
  codec,
});

/** Changes, once they are valid and partitioned by node. */
export const edits: Channel<Change> = { ...byNode('edits', packedCodecs.edits), coalesces: true };
export const adjacency = byNode<SetChange>('adjacency', packedCodecs.adjacency);
export const buckets: Channel<Placement> = {
  name: 'buckets',
  partitionOf: ({ partition }) => partition,
  codec: packedCodecs.buckets,
};
export const matches = byNode<PartialResult>('matches', packedCodecs.matches);
export const pairs = byNode<ResultChange>('pairs', pairsCodec);
export const neighbors = byNode<NeighborList>('neighbors', neighborsCodec);
export const removed: Channel<Retirement | RoundCall> = {
  name: 'removed',
  partitionOf: (record, partitions) =>
    record.op === 'round' ? record.partition : partitionOfNode(record, partitions),
  codec: packedCodecs.removed,
};
