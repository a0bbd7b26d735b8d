/** One transactional id's run of transactions. After any failure the outcome is unknown: fence again. */
import type { Connection } from './connection.js';
import { isFailure } from './failure.js';
import type { Broker, ProducerIdentity } from './internals.js';
import { Producer } from './producer.js';
import { byTopic, type CommittedOffset, type Shipment, type TopicPartition } from './records.js';
import type { Session } from './session.js';

/** It only ends the transaction of a task that nobody takes over, so it can be generous. */
export const TRANSACTION_SECONDS = 300;

type Call = (coordinator: Broker) => Promise<unknown>;

export class Transactions {
  private readonly producer: Producer;
  private readonly enlisted = new Set<string>();

  private constructor(
    private readonly connection: Connection,
    private readonly identity: ProducerIdentity & { transactionalId: string },
  ) {
    this.producer = new Producer(connection, identity);
  }

  /**
   * Shuts out every earlier holder of the id, and resolves once its last transaction is settled. A broker does not
   * tell the longest timeout that it allows, so `seconds` is lowered until it is taken.
   */
  static async fence(
    connection: Connection,
    transactionalId: string,
    seconds = TRANSACTION_SECONDS,
  ): Promise<Transactions> {
    try {
      const { producerId, producerEpoch } = await connection.requestTo(
        `grant the transactional id ${transactionalId}`,
        async (session) => {
          const coordinator = await session.coordinator('transaction', transactionalId);
          return coordinator.initProducerId({ transactionalId, transactionTimeout: seconds * 1000 });
        },
      );
      return new Transactions(connection, { transactionalId, producerId, producerEpoch });
    } catch (error) {
      if (seconds <= 1 || !isFailure(error, 'INVALID_TRANSACTION_TIMEOUT')) throw error;
      return Transactions.fence(connection, transactionalId, Math.floor(0.8 * seconds));
    }
  }

  get throttledMilliseconds(): number {
    return this.producer.throttledMilliseconds;
  }

  /** Writes into the open transaction, or begins one. */
  async send(shipments: readonly Shipment[]): Promise<void> {
    const keyOf = ({ topic, partition }: Shipment) => `${partition} ${topic}`;
    const fresh = shipments.filter((shipment) => !this.enlisted.has(keyOf(shipment)));
    if (fresh.length > 0) {
      const topics = byTopic(fresh, ({ partition }) => partition);
      const doing = `write to ${topics.map(({ topic }) => topic).join(', ')}`;
      await this.ask(doing, (coordinator) => coordinator.addPartitionsToTxn({ ...this.identity, topics }));
      for (const shipment of fresh) this.enlisted.add(keyOf(shipment));
    }
    await this.producer.send(shipments);
  }

  lastBatchIn(target: TopicPartition): number | undefined {
    return this.producer.lastBatchIn(target);
  }

  /** Puts a group's offsets into the open transaction, or begins one. */
  async sendOffsets(groupId: string, offsets: readonly CommittedOffset[]): Promise<void> {
    const request = { ...this.identity, groupId };
    const topics = byTopic(offsets, (committed) => ({ ...committed, offset: String(committed.offset) }));
    await this.ask(`commit offsets of the group ${groupId}`, (coordinator) =>
      coordinator.addOffsetsToTxn(request),
    );
    await this.askOnce('group', groupId, (coordinator) =>
      coordinator.txnOffsetCommit({ ...request, topics }),
    );
  }

  /** Commits what was sent together with a group's offsets. */
  async commit(groupId: string, offsets: readonly CommittedOffset[]): Promise<void> {
    await this.sendOffsets(groupId, offsets);
    await this.end(true);
  }

  async abort(): Promise<void> {
    if (this.enlisted.size > 0) await this.end(false);
  }

  /** Commits or aborts. */
  async end(transactionResult: boolean): Promise<void> {
    this.enlisted.clear();
    await this.askOnce('transaction', this.identity.transactionalId, (coordinator) =>
      coordinator.endTxn({ ...this.identity, transactionResult }),
    );
  }

  private ask(doing: string, call: Call): Promise<unknown> {
    return this.connection.requestTo(doing, async (session) =>
      call(await session.coordinator('transaction', this.identity.transactionalId)),
    );
  }

  /** For requests without a sequence number, whose late copy would act on the next transaction. */
  private askOnce(of: 'group' | 'transaction', id: string, call: Call): Promise<unknown> {
    let sent = false;
    const attempt = async (session: Session) => {
      sent = false;
      const coordinator = await session.coordinator(of, id);
      sent = true;
      return call(coordinator);
    };
    return this.connection.requestTo(`commit for the ${of} ${id}`, attempt, { mayRepeat: () => !sent });
  }
}
