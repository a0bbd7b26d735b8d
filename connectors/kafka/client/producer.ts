/**
 * An idempotent producer. A batch keeps its sequence number until its own partition has acknowledged it,
 * so a retry can neither skip nor double it. kafkajs's producer does both when a leader moves, because it
 * tracks success by broker; it is also quadratic in the records of one call.
 * After a failed send the sequence numbers are unknown, and the producer must be dropped.
 */
import { compressorOf } from './compress.js';
import type { Connection } from './connection.js';
import { exchange } from './exchange.js';
import type { Broker, ProducerIdentity } from './internals.js';
import { produceRequest, readAcknowledgement, sizeOf, type RecordBatch } from './produce-request.js';
import type { Shipment, TopicPartition } from './records.js';

/** The broker's default limit of 1 MB is on a whole batch. A larger record goes alone. */
const BATCH_BYTES = 900_000;
const SEQUENCE_LIMIT = 2 ** 31;

export class Producer {
  /** How long quotas have held it back, in all. */
  throttledMilliseconds = 0;
  private readonly sequences = new Map<string, number>();
  private readonly lastBatches = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly identity: ProducerIdentity,
  ) {}

  static async open(connection: Connection): Promise<Producer> {
    const { producerId, producerEpoch } = await connection.request(async (session) =>
      (await session.anyBroker()).initProducerId({ transactionalId: null, transactionTimeout: 0 }),
    );
    return new Producer(connection, { transactionalId: null, producerId, producerEpoch });
  }

  /** Takes at most one shipment for each partition, and resolves once all in-sync replicas hold them. */
  async send(shipments: readonly Shipment[]): Promise<void> {
    const queues = shipments.map((shipment) => this.batchesOf(shipment));
    for (let turn = 0; queues.some((queue) => turn < queue.length); turn++)
      await this.deliver(new Set(queues.flatMap((queue) => queue.slice(turn, turn + 1))));
  }

  /** The offset of the last batch that this producer wrote there. */
  lastBatchIn({ topic, partition }: TopicPartition): number | undefined {
    return this.lastBatches.get(`${partition} ${topic}`);
  }

  private batchesOf({ topic, partition, records }: Shipment): RecordBatch[] {
    const key = `${partition} ${topic}`;
    const sequence = this.sequences.get(key) ?? 0;
    this.sequences.set(key, (sequence + records.length) % SEQUENCE_LIMIT);
    const batches: RecordBatch[] = [];
    let batch: RecordBatch | undefined;
    records.forEach((record, index) => {
      const size = sizeOf(record);
      if (batch === undefined || batch.bytes + size > BATCH_BYTES) {
        batch = {
          topic,
          partition,
          firstSequence: (sequence + index) % SEQUENCE_LIMIT,
          records: [],
          bytes: 0,
        };
        batches.push(batch);
      }
      batch.records.push(record);
      batch.bytes += size;
    });
    return batches;
  }

  private async deliver(unacknowledged: Set<RecordBatch>): Promise<void> {
    const compressor = await compressorOf(this.connection.options);
    let throttle = 0;
    await this.connection.request(async (session) => {
      const byLeader = new Map<Broker, RecordBatch[]>();
      for (const batch of unacknowledged) {
        const leader = await session.leader(batch.topic, batch.partition);
        byLeader.set(leader, [...(byLeader.get(leader) ?? []), batch]);
      }
      const sends = [...byLeader].map(async ([leader, batches]) => {
        const request = produceRequest(this.identity, batches, compressor);
        const { written, throttleMilliseconds } = await exchange(leader, request, readAcknowledgement);
        for (const { topic, partition, offset } of written)
          this.lastBatches.set(`${partition} ${topic}`, offset);
        throttle = Math.max(throttle, throttleMilliseconds);
        for (const batch of batches) unacknowledged.delete(batch);
      });
      // No retry may start while a request is still in flight.
      await Promise.allSettled(sends);
      return Promise.all(sends);
    });
    this.throttledMilliseconds += throttle;
    // The broker reads nothing from this client meanwhile, so a request would seem to hang.
    if (throttle > 0) await this.connection.pause(throttle);
  }
}
