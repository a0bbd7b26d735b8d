/**
 * The request layer of kafkajs, which its published types cover only in part. The adapter works at this
 * level because the producer and consumer above it are not exactly-once. That is why the version is pinned.
 */
import { createRequire } from 'node:module';
import kafkajs, { type Cluster, type KafkaConfig } from 'kafkajs';

const require = createRequire(import.meta.url);

export interface ProducerIdentity {
  readonly transactionalId: string | null;
  readonly producerId: string;
  readonly producerEpoch: number;
}

export interface Member {
  readonly groupId: string;
  readonly memberId: string;
}

type ByTopic<Partition> = readonly { topic: string; partitions: readonly Partition[] }[];
type Call<Request, Response = unknown> = (request: Request) => Promise<Response>;
interface AtOffset {
  partition: number;
  offset: string;
}

export interface Broker {
  readonly connectionPool: { send: Call<{ request: unknown; response: unknown }> };
  metadata: Call<
    readonly string[],
    { topicMetadata: { topic: string; partitionMetadata: { replicas: number[] }[] }[] }
  >;
  findGroupCoordinator: Call<
    { groupId: string; coordinatorType: number },
    { coordinator: { nodeId: number } }
  >;
  listOffsets: Call<
    { isolationLevel: number; topics: ByTopic<{ partition: number; timestamp: number }> },
    { responses: ByTopic<AtOffset> }
  >;
  offsetFetch: Call<
    { groupId: string; topics: ByTopic<{ partition: number }> },
    { responses: ByTopic<AtOffset & { metadata: string | null }> }
  >;

  initProducerId: Call<
    { transactionalId: string | null; transactionTimeout: number },
    { producerId: string; producerEpoch: number }
  >;
  addPartitionsToTxn: Call<ProducerIdentity & { topics: ByTopic<number> }>;
  addOffsetsToTxn: Call<ProducerIdentity & { groupId: string }>;
  txnOffsetCommit: Call<
    ProducerIdentity & { groupId: string; topics: ByTopic<AtOffset & { metadata: string }> }
  >;
  endTxn: Call<ProducerIdentity & { transactionResult: boolean }>;

  joinGroup: Call<
    Member & {
      sessionTimeout: number;
      rebalanceTimeout: number;
      groupProtocols: { name: string; metadata: Buffer }[];
    },
    {
      generationId: number;
      leaderId: string;
      memberId: string;
      members: { memberId: string; memberMetadata: Buffer }[];
    }
  >;
  syncGroup: Call<
    Member & { generationId: number; groupAssignment: { memberId: string; memberAssignment: Buffer }[] },
    { memberAssignment: Buffer }
  >;
  heartbeat: Call<Member & { groupGenerationId: number }>;
  leaveGroup: Call<Member>;

  describeGroups: Call<{ groupIds: string[] }, { groups: { members: unknown[] }[] }>;
  deleteGroups: Call<string[], { results: { error?: Error & { type: string } }[] }>;
  deleteTopics: Call<{ topics: readonly string[]; timeout: number }>;
  deleteRecords: Call<{ topics: ByTopic<AtOffset> }>;
}

export interface RawCluster extends Omit<Cluster, 'findBroker' | 'findControllerBroker'> {
  readonly brokerPool: {
    findConnectedBroker(): Promise<Broker>;
    createBroker: (options: unknown) => Broker;
    readonly connectionPoolBuilder: { build: Call<{ host: string; port: number } | undefined> };
  };
  findBroker: Call<{ nodeId: number }, Broker>;
  findControllerBroker(): Promise<Broker>;
}

/** kafkajs hands its cluster object to a consumer's assigners. The consumer itself is never started. */
export function createCluster(config: KafkaConfig): RawCluster {
  let raw: unknown;
  new kafkajs.Kafka(config).consumer({
    groupId: 'unused',
    allowAutoTopicCreation: false,
    partitionAssigners: [
      (context) => {
        raw = context.cluster;
        return kafkajs.PartitionAssigners.roundRobin(context);
      },
    ],
  });
  return raw as RawCluster;
}

export const defaultSocketFactory =
  require('kafkajs/src/network/socketFactory') as () => kafkajs.ISocketFactory;

/** From version 11 on, a broker that has lost the lead goes on answering, late or from a stale log. */
export const fetchRequest = require('kafkajs/src/protocol/requests/fetch/v10/request') as (request: {
  replicaId: number;
  isolationLevel: number;
  maxWaitTime: number;
  minBytes: number;
  maxBytes: number;
  topics: ByTopic<{ partition: number; fetchOffset: string; maxBytes: number }>;
}) => unknown;

export const { createErrorFromCode } = require('kafkajs/src/protocol/error') as {
  createErrorFromCode: (code: number) => Error;
};

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// Left alone, every connection re-arms a 1 ms timer for ever, even with nothing to send.
const { prototype: queue } = require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
const schedule = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};

interface Encoder {
  buf: Buffer;
  readonly offset: number;
  ensureAvailable: (this: Encoder, length: number) => void;
}

// A request is copied twice on its way out, each time into zeros of the next power of two. It needs neither.
const { prototype: encoder } = require('kafkajs/src/protocol/encoder') as { prototype: Encoder };
const ensureAvailable = encoder.ensureAvailable;
encoder.ensureAvailable = function (length) {
  if (length <= this.buf.length) {
    ensureAvailable.call(this, length);
    return;
  }
  const larger = Buffer.allocUnsafe(this.offset + length);
  this.buf.copy(larger, 0, 0, this.offset);
  this.buf = larger;
};
