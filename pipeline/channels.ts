/** The queues between the stages. Their names and partitioning are part of the stored format. */
import type {
  Change,
  Claim,
  NeighborList,
  Placement,
  ResultChange,
  Retirement,
  RoundCall,
  SetChange,
} from '../schemas/records.js';
import type { Channel } from './dataflow/stage.js';
import { hashText } from './similarity/ids/hash.js';

export function partitionOfNode({ node }: { readonly node: string }, partitions: number): number {
  return hashText(node, 0) % partitions;
}

const byNode = <Record extends { readonly node: string }>(name: string): Channel<Record> => ({
  name,
  partitionOf: partitionOfNode,
});

/** Changes, once they are valid and partitioned by node. */
export const edits = byNode<Change>('edits');
export const adjacency = byNode<SetChange>('adjacency');
export const buckets: Channel<Placement> = { name: 'buckets', partitionOf: ({ partition }) => partition };
export const matches = byNode<Claim>('matches');
export const pairs = byNode<ResultChange>('pairs');
export const neighbors = byNode<NeighborList>('neighbors');
export const removed: Channel<Retirement | RoundCall> = {
  name: 'removed',
  partitionOf: (record, partitions) =>
    record.op === 'round' ? record.partition : partitionOfNode(record, partitions),
};
