/**
 * Sockets, and what is known of the cluster. A session is thrown away whole when either is in doubt:
 * kafkajs reconnects with a half-read response still in its buffer.
 */
import type { Socket } from 'node:net';
import type { KafkaConfig } from 'kafkajs';
import { addressOf } from '../../../schemas/options/cluster.js';
import { KafkaFailure } from './failure.js';
import { createCluster, defaultSocketFactory, type Broker, type RawCluster } from './internals.js';
import { metadataOf } from './metadata.js';

const CLOSED = 'the broker closed the connection';
const NO_LEADER = -1;
const COORDINATOR_TYPES = { group: 0, transaction: 1 };

export class Session {
  private readonly cluster: RawCluster;
  private readonly sockets = new Set<Socket>();
  private readonly waiting = new Set<(failure: KafkaFailure) => void>();
  private readonly routes = new Map<string, Broker>();
  private hasLostSocket = false;
  private ended: KafkaFailure | undefined;

  /** `seed` is the `host:port` to begin at. */
  constructor(config: KafkaConfig, seed: string) {
    const open = config.socketFactory ?? defaultSocketFactory();
    this.cluster = createCluster({
      ...config,
      socketFactory: (address) => {
        if (!this.isOpen) throw this.ended ?? new KafkaFailure(CLOSED, 'unanswered');
        const socket = open(address).setNoDelay();
        this.sockets.add(socket);
        return socket.once('close', () => {
          this.sockets.delete(socket);
          // A broker closes an idle socket, such as the seed's. What is in flight on the others goes on.
          this.hasLostSocket = true;
          if (socket.bytesRead === 0 || this.sockets.size === 0)
            this.end(new KafkaFailure(CLOSED, 'unanswered'));
        });
      },
    });

    const pool = this.cluster.brokerPool;
    const [{ createBroker }, { build }] = [pool, pool.connectionPoolBuilder];
    pool.createBroker = (options) => {
      const broker = createBroker(options);
      return Object.assign(broker, { metadata: (topics: readonly string[]) => metadataOf(broker, topics) });
    };
    // kafkajs would cut an IPv6 address at its first colon.
    pool.connectionPoolBuilder.build = (address) => build(address ?? addressOf(seed));
  }

  /** Whether it takes a new request. */
  get isOpen(): boolean {
    return this.ended === undefined && !this.hasLostSocket;
  }

  /** Whether a broker has told it of the cluster. */
  get knowsBrokers(): boolean {
    return this.cluster.getNodeIds().length > 0;
  }

  connect(): Promise<void> {
    return this.cluster.connect();
  }

  /** Settles with `work`, or fails once the session ends, which it does if the work takes too long. */
  async within<T>(seconds: number, work: () => Promise<T>): Promise<T> {
    if (this.ended) throw this.ended;
    let fail: (failure: KafkaFailure) => void = () => {};
    const expire = () => this.end(new KafkaFailure(`no answer in ${seconds} seconds`, 'unanswered'));
    const timer = setTimeout(expire, seconds * 1000);
    try {
      return await new Promise<T>((resolve, reject) => {
        this.waiting.add((fail = reject));
        work().then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      this.waiting.delete(fail);
    }
  }

  /** Drops the sockets at once, also in the middle of a long poll. */
  end(reason: KafkaFailure): void {
    if (this.ended) return;
    this.ended = reason;
    for (const socket of this.sockets) socket.destroy(reason);
    // A socket's own error is on its way up through kafkajs, and says more.
    setImmediate(() => this.waiting.forEach((fail) => fail(reason)));
  }

  anyBroker(): Promise<Broker> {
    return this.cluster.brokerPool.findConnectedBroker();
  }

  async allBrokers(): Promise<Broker[]> {
    await this.learnBrokers();
    return Promise.all(this.cluster.getNodeIds().map((nodeId) => this.cluster.findBroker({ nodeId })));
  }

  async controller(): Promise<Broker> {
    await this.learnBrokers();
    return this.cluster.findControllerBroker();
  }

  leader(topic: string, partition: number): Promise<Broker> {
    return this.route(`${partition} ${topic}`, async () => {
      await this.cluster.addTargetTopic(topic);
      const found = this.cluster.findTopicPartitionMetadata(topic).find((p) => p.partitionId === partition);
      if (found?.leader === NO_LEADER)
        throw new KafkaFailure(
          `partition ${partition} of ${topic} is offline`,
          'misrouted',
          'LEADER_NOT_AVAILABLE',
        );
      if (found) return found.leader;
      throw new KafkaFailure(
        `${topic} has no partition ${partition}`,
        'rejected',
        'UNKNOWN_TOPIC_OR_PARTITION',
      );
    });
  }

  coordinator(of: keyof typeof COORDINATOR_TYPES, id: string): Promise<Broker> {
    return this.route(`${of} ${id}`, async () => {
      await this.learnBrokers();
      const broker = await this.anyBroker();
      const found = await broker.findGroupCoordinator({
        groupId: id,
        coordinatorType: COORDINATOR_TYPES[of],
      });
      return found.coordinator.nodeId;
    });
  }

  private async learnBrokers(): Promise<void> {
    if (!this.knowsBrokers) await this.cluster.refreshMetadata();
  }

  private async route(key: string, findNode: () => Promise<number>): Promise<Broker> {
    const broker = this.routes.get(key) ?? (await this.cluster.findBroker({ nodeId: await findNode() }));
    this.routes.set(key, broker);
    return broker;
  }
}
