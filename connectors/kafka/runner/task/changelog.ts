/**
 * One task's partition of a store's compacted topic. A record's key is a chunk's index, in four
 * bytes, and then the state's key. A value that fits one record is chunk 0.
 */
import type { Codec } from '../../../../pipeline/dataflow/codec.js';
import type { Connection } from '../../client/connection.js';
import { KafkaFailure, RECORDS_LOST } from '../../client/failure.js';
import { readRange } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import type { OutgoingRecord, TopicPartition } from '../../client/records.js';
import { chunkCodec, splitValue } from '../messages/chunks.js';
import { bytesOf } from '../messages/codecs.js';
import { LatestValues } from '../messages/latest-values.js';

const INDEX_BYTES = 4;

export class Changelog {
  /** Where the log ended when it was read. */
  end = 0;
  /** The last state saved under each key since the last flush. */
  private readonly unwritten = new Map<string, unknown>();
  /** For the keys that have several, so that those a smaller value leaves behind get tombstones. */
  private readonly chunkCounts = new Map<string, number>();

  constructor(
    readonly target: TopicPartition,
    private readonly codec: Codec<unknown>,
  ) {}

  save(key: string, state: unknown): void {
    this.unwritten.set(key, state);
  }

  /** Yields each changed key's records. */
  *flush(): Iterable<OutgoingRecord[]> {
    for (const [key, state] of this.unwritten) {
      const values = state === undefined ? [] : splitValue(bytesOf(this.codec, state));
      const length = Math.max(values.length, this.chunkCounts.get(key) ?? 1);
      if (values.length > 1) this.chunkCounts.set(key, values.length);
      else this.chunkCounts.delete(key);
      const records: OutgoingRecord[] = [];
      for (let index = 0; index < length; index++)
        records.push({ key: recordKey(key, index), value: values.at(index) ?? null });
      yield records;
    }
    this.unwritten.clear();
  }

  /** Call it after fencing, when the log has no open transaction and no other writer. `onProgress` gets the share read. */
  async read(connection: Connection, onProgress: (done: number) => void): Promise<LatestValues> {
    const start = await offsetAt(connection, this.target, 'start');
    const end = (this.end = await offsetAt(connection, this.target, 'end'));
    const latest = new LatestValues();
    for await (const { records, next } of readRange(connection, this.target, start, end)) {
      latest.apply(records);
      onProgress(Math.min((next - start) / (end - start), 1));
    }
    return latest;
  }

  *states(latest: LatestValues): Iterable<[key: string, state: unknown]> {
    for (const [bytes, value] of latest.entries()) {
      if (bytes.readUInt32BE() !== 0) continue;
      const key = bytes.toString('utf8', INDEX_BYTES);
      yield [key, this.codec.decode(chunkCodec.reads(value) ? this.assemble(key, value, latest) : value)];
    }
  }

  lost(sign: string): KafkaFailure {
    const { topic, partition } = this.target;
    return new KafkaFailure(
      `state was lost: partition ${partition} of ${topic} ${sign}`,
      'rejected',
      RECORDS_LOST,
    );
  }

  private assemble(key: string, first: Buffer, latest: LatestValues): Buffer {
    const { payload, count } = chunkCodec.decode(first);
    this.chunkCounts.set(key, count);
    const pieces = Array.from({ length: count }, (_, index) => {
      const value = latest.get(recordKey(key, index));
      const chunk = value && chunkCodec.decode(value);
      if (chunk?.payload === payload) return chunk.bytes;
      throw this.lost(`lacks chunk ${index} of ${JSON.stringify(key)}`);
    });
    return Buffer.concat(pieces);
  }
}

function recordKey(key: string, index: number): Buffer {
  const bytes = Buffer.allocUnsafe(INDEX_BYTES + Buffer.byteLength(key));
  bytes.write(key, bytes.writeUInt32BE(index));
  return bytes;
}
