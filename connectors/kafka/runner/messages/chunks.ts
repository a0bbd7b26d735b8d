/** A value that would not fit the broker's record limit travels as several records. */
import { randomUUID } from 'node:crypto';
import type { Message, Packer } from '../../../../pipeline/dataflow/codec.js';
import { AvroCodec } from '../../../../schemas/codecs/single-object.js';

interface Chunk {
  readonly payload: string;
  readonly index: number;
  readonly count: number;
  readonly bytes: Buffer;
}

export const chunkCodec = AvroCodec.packaged<Chunk>('chunk.v1');

const CHUNK_BYTES = 768 * 1024;

/** The value itself, if it fits. */
export function splitValue(value: Buffer): Buffer[] {
  if (value.length <= CHUNK_BYTES) return [value];
  const payload = randomUUID();
  const count = Math.ceil(value.length / CHUNK_BYTES);
  return Array.from({ length: count }, (_, index) => {
    const bytes = value.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    return chunkCodec.encode({ payload, index, count, bytes });
  });
}

export function chunking<Record>(packer: Packer<Record>): Packer<Record> {
  const split = ({ key, value }: Message): Message[] =>
    (value ? splitValue(value) : [value]).map((value) => ({ key, value }));
  return {
    add: (records) => packer.add(records).flatMap(split),
    finish: () => packer.finish().flatMap(split),
  };
}

/** Puts values together from one partition, where the chunks of several writers may interleave. */
export class Assembly {
  /** In the order of their first offsets. */
  private readonly open = new Map<string, { firstOffset: number; pieces: Buffer[] }>();

  /** Where the oldest unfinished value begins. */
  get firstOpenOffset(): number {
    for (const { firstOffset } of this.open.values()) return firstOffset;
    return Infinity;
  }

  /** The whole value that this record ends. A value that began before the reader did is passed over. */
  add(value: Buffer, offset: number): Buffer | undefined {
    if (!chunkCodec.reads(value)) return value;
    const { payload, index, count, bytes } = chunkCodec.decode(value);
    if (index === 0) this.open.set(payload, { firstOffset: offset, pieces: [] });
    const pieces = this.open.get(payload)?.pieces;
    if (pieces === undefined || pieces.push(bytes) < count) return undefined;
    this.open.delete(payload);
    return Buffer.concat(pieces);
  }
}
