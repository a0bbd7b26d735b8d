/**
 * A Produce request, version 8, written into one buffer. kafkajs's encoder takes several buffers and
 * BigInts for each record, which would cost more than all the stages.
 */
import type { Compressor } from './compress.js';
import { crc32c } from './crc32c.js';
import { refusal, requestOf } from './exchange.js';
import type { ProducerIdentity } from './internals.js';
import { byTopic, type OutgoingRecord, type TopicPartition } from './records.js';
import type { WireReader } from './wire-reader.js';
import { fieldSize, lengthOf, varintSize, WireWriter } from './wire-writer.js';

const PRODUCE = { apiKey: 0, apiVersion: 8, apiName: 'Produce' };
const ALL_IN_SYNC_REPLICAS = -1;
const TIMEOUT_MILLISECONDS = 30_000;
const TRANSACTIONAL = 0x10;
/** Upper bounds, with the longest topic name and transactional id. */
const OVERHEAD = { request: 300, batch: 400, record: 28, header: 10 };

export interface RecordBatch extends TopicPartition {
  readonly firstSequence: number;
  readonly records: OutgoingRecord[];
  /** The sum of `sizeOf` its records. */
  bytes: number;
}

/** At least its size on the wire. */
export function sizeOf({ key, value, headers }: OutgoingRecord): number {
  let size = OVERHEAD.record + lengthOf(key) + lengthOf(value);
  for (const name in headers) size += OVERHEAD.header + lengthOf(name) + lengthOf(headers[name]);
  return size;
}

export function produceRequest(
  identity: ProducerIdentity,
  batches: readonly RecordBatch[],
  compressor?: Compressor,
) {
  const out = new WireWriter(
    batches.reduce((sum, { bytes }) => sum + OVERHEAD.batch + bytes, OVERHEAD.request),
  );
  const topics = byTopic(batches, (batch) => batch);
  out
    .text(identity.transactionalId)
    .int(2, ALL_IN_SYNC_REPLICAS)
    .int(4, TIMEOUT_MILLISECONDS)
    .int(4, topics.length);
  for (const { topic, partitions } of topics) {
    out.text(topic).int(4, partitions.length);
    for (const batch of partitions) writeBatch(out.int(4, batch.partition), identity, batch, compressor);
  }
  return requestOf(PRODUCE, out);
}

export interface Acknowledgement {
  readonly written: readonly (TopicPartition & { readonly offset: number })[];
  /** How long a quota wants the client to wait. */
  readonly throttleMilliseconds: number;
}

/** Throws if any batch was refused. */
export function readAcknowledgement(reader: WireReader): Acknowledgement {
  const written = reader.list(() => {
    const topic = reader.text();
    return reader.list(() => {
      const [partition, code, offset] = [reader.int(4), reader.int(2), reader.long()];
      const ofRecords = reader.skip(16).list(() => reader.skip(4).text());
      const said = reader.text();
      if (code !== 0)
        throw refusal(code, `write to partition ${partition} of ${topic}`, ofRecords[0] || said);
      return { topic, partition, offset };
    });
  });
  return { written: written.flat(), throttleMilliseconds: reader.int(4) };
}

function writeBatch(
  out: WireWriter,
  identity: ProducerIdentity,
  { firstSequence, records }: RecordBatch,
  compressor?: Compressor,
): void {
  const now = BigInt(Date.now());
  // The size, base offset, length, leader epoch, magic number and checksum. Three are known only at the end.
  const start = out.at;
  out.int(4, 0).long(0n).int(4, 0).int(4, -1).int(1, 2).int(4, 0);
  const checked = out.at;
  out
    .int(2, identity.transactionalId === null ? 0 : TRANSACTIONAL)
    .int(4, records.length - 1)
    .long(now)
    .long(now);
  out
    .long(BigInt(identity.producerId))
    .int(2, identity.producerEpoch)
    .int(4, firstSequence)
    .int(4, records.length);
  const body = out.at;
  records.forEach((record, index) => writeRecord(out, record, index));
  const packed = compressor?.compress(out.written().subarray(body));
  // What does not shrink goes as it is.
  if (compressor && packed && packed.length < out.at - body) {
    out.at = body;
    out.raw(packed).buffer[checked + 1] |= compressor.codec;
  }
  out.buffer.writeInt32BE(out.at - start - 4, start);
  out.buffer.writeInt32BE(out.at - start - 16, start + 12);
  out.buffer.writeUInt32BE(crc32c(out.written().subarray(checked)), checked - 4);
}

function writeRecord(out: WireWriter, { key, value, headers }: OutgoingRecord, index: number): void {
  const pairs = headers ? Object.entries(headers) : [];
  let length = 2 + varintSize(index) + fieldSize(key) + fieldSize(value) + varintSize(pairs.length);
  for (const [name, content] of pairs) length += fieldSize(name) + fieldSize(content);
  // No attributes, and the batch's own time.
  out.varint(length).varint(0).varint(0).varint(index).field(key).field(value).varint(pairs.length);
  for (const [name, content] of pairs) out.field(name).field(content);
}
