/** Reads one partition as read_committed, from any offset and without a group. */
import type { Connection } from './connection.js';
import { createErrorFromCode, fetchRequest } from './internals.js';
import { offsetAt } from './offsets.js';
import { committedRecords, type Fetched } from './record-batches.js';
import type { FetchedRecord, TopicPartition } from './records.js';
import { WireReader } from './wire-reader.js';

const FETCH_BYTES = 4 * 2 ** 20;
const CONSUMER = -1;
const READ_COMMITTED = 1;

export interface FetchResult extends Fetched {
  /** The partition's end, open transactions included. */
  readonly end: number;
  /** Where the first of those begins. */
  readonly stable: number;
}

/** Returns as soon as there is anything, or with nothing after `waitSeconds`. A first batch comes whole. */
export async function fetchFrom(
  connection: Connection,
  { topic, partition }: TopicPartition,
  offset: number,
  waitSeconds: number,
  maxBytes = FETCH_BYTES,
  isolationLevel: 0 | 1 = READ_COMMITTED,
): Promise<FetchResult> {
  const request = fetchRequest({
    replicaId: CONSUMER,
    isolationLevel,
    maxWaitTime: waitSeconds * 1000,
    minBytes: 1,
    maxBytes,
    topics: [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes }] }],
  });
  const response = { decode: decodeResponse, parse: (decoded: unknown) => decoded };
  const { bytes, aborted, end, stable } = (await connection.requestTo(
    `read partition ${partition} of ${topic}`,
    async (session) => (await session.leader(topic, partition)).connectionPool.send({ request, response }),
    { heldSeconds: waitSeconds },
  )) as ReturnType<typeof decodeResponse>;
  return { ...(await committedRecords(bytes, offset, aborted)), end: Math.max(end, offset), stable };
}

/** Everything committed in `[start, end)`, and perhaps a little more. */
export async function* readRange(
  connection: Connection,
  source: TopicPartition,
  start: number,
  end: number,
): AsyncIterable<FetchResult> {
  for (let offset = start; offset < end;) {
    const fetched = await fetchFrom(connection, source, offset, 1);
    yield fetched;
    offset = fetched.next;
  }
}

/** All that the partition has committed by now. */
export async function* readCommitted(
  connection: Connection,
  source: TopicPartition,
): AsyncIterable<FetchResult> {
  const start = await offsetAt(connection, source, 'start');
  yield* readRange(connection, source, start, await offsetAt(connection, source, 'stable'));
}

/** All from `start` to the partition's present end, whether its transaction is committed, aborted or open. */
export async function* readUncommitted(
  connection: Connection,
  source: TopicPartition,
  start: number,
): AsyncIterable<FetchedRecord> {
  for (let offset = start, end = await offsetAt(connection, source, 'end'); offset < end;) {
    const { records, next } = await fetchFrom(connection, source, offset, 1, FETCH_BYTES, 0);
    yield* records;
    offset = next;
  }
}

/** A Fetch response, version 10, for one partition. A client over its quota gets one with no topic. */
function decodeResponse(payload: Buffer) {
  const reader = new WireReader(payload);
  const check = (code: number) => {
    if (code !== 0) throw createErrorFromCode(code);
  };
  const clientSideThrottleTime = reader.int(4);
  check(reader.int(2));
  if (reader.skip(4).int(4) === 0)
    return { clientSideThrottleTime, end: 0, stable: 0, aborted: [], bytes: Buffer.alloc(0) };

  reader.skip(reader.int(2)); // The topic's name.
  check(reader.skip(8).int(2));
  const [end, stable] = [reader.long(), reader.long()];
  const aborted = Array.from({ length: reader.skip(8).int(4) }, () => ({
    producerId: reader.long(),
    firstOffset: reader.long(),
  }));
  return { clientSideThrottleTime, end, stable, aborted, bytes: reader.bytes(Math.max(reader.int(4), 0)) };
}
