/**
 * Reads fetched record batches as read_committed. kafkajs's own decoder drops the batch headers, so its
 * consumer stalls on a batch that compaction emptied; and its filter lets aborted records through when
 * two aborted transactions overlap.
 */
import { decompress } from './decompress.js';
import { KafkaFailure } from './failure.js';
import type { FetchedRecord, Headers } from './records.js';
import { WireReader } from './wire-reader.js';

const LOG_APPEND_TIME = 0x08;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;
/** The fetch size bounds only compressed bytes, and repetitive rows shrink a hundredfold. The rest is fetched again. */
const DECOMPRESSED_BYTES = 16 * 2 ** 20;
const NO_HEADERS: Headers = Object.freeze({});

export interface AbortedTransaction {
  readonly producerId: number;
  readonly firstOffset: number;
}

export interface Fetched {
  readonly records: readonly FetchedRecord[];
  /** Where to read on. Markers, aborted records and compacted ones take offsets too. */
  readonly next: number;
  /** Where the first batch begins that compaction has thinned or removed. */
  readonly firstGap?: number;
}

export async function committedRecords(
  bytes: Buffer,
  from: number,
  aborted: readonly AbortedTransaction[],
): Promise<Fetched> {
  // The broker lists them in the order of their aborts.
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const records: FetchedRecord[] = [];
  let next = from;
  let held = 0;
  let firstGap: number | undefined;

  for (const batch of wholeBatches(bytes)) {
    const { attributes, producerId, lastOffset } = batch;
    while (ahead.length > 0 && ahead[ahead.length - 1].firstOffset <= lastOffset) {
      aborting.add(ahead[ahead.length - 1].producerId);
      ahead.pop();
    }
    if (batch.firstOffset > next || batch.count <= lastOffset - batch.firstOffset) firstGap ??= next;
    next = Math.max(next, lastOffset + 1);
    if (attributes & CONTROL) {
      if (isAbortMarker(batch)) aborting.delete(producerId);
    } else if (batch.count > 0 && !(attributes & TRANSACTIONAL && aborting.has(producerId))) {
      const body = await decompress(attributes, batch.body);
      for (const record of recordsOf(batch, body)) if (record.offset >= from) records.push(record);
      held += body.length;
      if (held >= DECOMPRESSED_BYTES) break;
    }
  }
  return { records, next, firstGap };
}

interface Batch {
  readonly firstOffset: number;
  readonly lastOffset: number;
  readonly attributes: number;
  readonly firstTimestamp: number;
  readonly maxTimestamp: number;
  readonly producerId: number;
  readonly count: number;
  readonly body: Buffer;
}

/** The broker cuts the last batch off wherever the fetch size ends. */
function* wholeBatches(bytes: Buffer): Iterable<Batch> {
  for (const log = new WireReader(bytes); log.remaining >= 12;) {
    const firstOffset = log.long();
    const length = log.int(4);
    if (length > log.remaining) return;
    const batch = new WireReader(log.bytes(length));
    if (batch.skip(4).int(1) !== 2)
      throw new KafkaFailure(`offset ${firstOffset} is in a record format from before Kafka 0.11`, 'fatal');
    yield {
      firstOffset,
      attributes: batch.skip(4).int(2),
      lastOffset: firstOffset + batch.int(4),
      firstTimestamp: batch.long(),
      maxTimestamp: batch.long(),
      producerId: batch.long(),
      count: batch.skip(6).int(4),
      body: batch.bytes(batch.remaining),
    };
  }
}

function isAbortMarker(batch: Batch): boolean {
  return recordsOf(batch, batch.body).at(0)?.key?.readInt16BE(2) === 0;
}

function recordsOf(batch: Batch, body: Buffer): FetchedRecord[] {
  const reader = new WireReader(body);
  const records: FetchedRecord[] = [];
  while (records.length < batch.count) {
    reader.varint(); // Its length.
    const created = batch.firstTimestamp + reader.skip(1).varint();
    records.push({
      timestamp: batch.attributes & LOG_APPEND_TIME ? batch.maxTimestamp : created,
      offset: batch.firstOffset + reader.varint(),
      key: reader.nullableBytes(),
      value: reader.nullableBytes(),
      headers: headersOf(reader),
    });
  }
  return records;
}

/** Of a repeated header, the last counts. */
function headersOf(reader: WireReader): Headers {
  const count = reader.varint();
  if (count === 0) return NO_HEADERS;
  const header = () => [String(reader.nullableBytes()), reader.nullableBytes() ?? ''] as const;
  return Object.fromEntries(Array.from({ length: count }, header));
}
