/** Records on their way out, gathered by partition. */
import type { Packer } from '../../../../pipeline/dataflow/codec.js';
import { sizeOf } from '../../client/produce-request.js';
import type { Headers, OutgoingRecord, Shipment, TopicPartition } from '../../client/records.js';

const FULL_BYTES = 2 * 2 ** 20;

interface Slot extends TopicPartition {
  records: OutgoingRecord[];
  packer?: Packer<unknown>;
}

export class Outbox {
  /** Of all records so far, taken or not. */
  bytes = 0;
  private takenBytes = 0;
  private readonly slots = new Map<string, Slot>();

  /** Every entry's record gets these headers. */
  constructor(private readonly headers?: Headers) {}

  get isFull(): boolean {
    return this.bytes - this.takenBytes >= FULL_BYTES;
  }

  add<Entry>(target: TopicPartition, openPacker: () => Packer<Entry>, entries: readonly Entry[]): void {
    const slot = this.slotOf(target);
    slot.packer ??= openPacker();
    this.push(slot, slot.packer.add(entries), this.headers);
  }

  addRecords(target: TopicPartition, records: readonly OutgoingRecord[], { traced = false } = {}): void {
    this.push(this.slotOf(target), records, traced ? this.headers : undefined);
  }

  /** The records that are complete. */
  take(): Shipment[] {
    this.takenBytes = this.bytes;
    return [...this.slots.values()]
      .filter(({ records }) => records.length > 0)
      .map(({ topic, partition, records }) => ({ topic, partition, records: records.splice(0) }));
  }

  takeAll(): Shipment[] {
    for (const slot of this.slots.values()) this.push(slot, slot.packer?.finish() ?? [], this.headers);
    return this.take();
  }

  private push(slot: Slot, records: readonly OutgoingRecord[], headers?: Headers): void {
    for (const bare of records) {
      const record = headers ? { ...bare, headers: { ...headers, ...bare.headers } } : bare;
      slot.records.push(record);
      this.bytes += sizeOf(record);
    }
  }

  private slotOf({ topic, partition }: TopicPartition): Slot {
    const key = `${partition} ${topic}`;
    const slot = this.slots.get(key) ?? { topic, partition, records: [] };
    this.slots.set(key, slot);
    return slot;
  }
}
