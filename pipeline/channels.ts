/** The queues between the stages. Their names and partitioning are part of the stored format. */
import type { EditBlock } from '../schemas/codecs/edit-block.js';
import type {
  CheckedChange,
  NeighborList,
  PartialResult,
  ResultChange,
  Retirement,
  RoundCall,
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

const addressed = (name: string, codec: MessageCodec<EditBlock>): Channel<EditBlock> => ({
  name,
  partitionOf: ({ partition }) => partition,
  codec,
});

/** Valid changes. In one partition they have one order, which a change to every node depends on. */
export const changes: Channel<CheckedChange> = { name: 'changes', partitionOf: () => 0 };
/** The same, partitioned by node. */
export const edits: Channel<EditBlock> = { ...addressed('edits', packedCodecs.edits), intake: 'light' };
/** The edges that really came and went. */
export const adjacency = addressed('adjacency', packedCodecs.adjacency);
export const buckets: Channel<EditBlock> = {
  ...addressed('buckets', packedCodecs.buckets),
  intake: 'backlog',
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
