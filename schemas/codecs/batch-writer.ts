/** Builds a record of the form `{entries: [...]}` one entry at a time, so that it can be closed by size. */
import type avro from 'avsc';
import { typeOf, type AvroCodec } from './single-object.js';

export interface Packed<Entry> {
  readonly entries: readonly Entry[];
}

let countType: avro.Type | undefined;
const END_OF_ARRAY = Buffer.of(0);
const FIRST_CAPACITY = 1024;

export class BatchWriter<Entry> {
  /** Of the entries so far. */
  bytes = 0;
  private count = 0;
  private buffer = Buffer.allocUnsafe(FIRST_CAPACITY);
  private readonly entryType: avro.Type;

  constructor(private readonly codec: AvroCodec<Packed<Entry>>) {
    const { fields } = codec.schema.type as avro.Type & { fields: { type: { itemsType: avro.Type } }[] };
    this.entryType = fields[0].type.itemsType;
  }

  add(entry: Entry): void {
    let end = this.entryType.encode(entry, this.buffer, this.bytes);
    // A negative result is how many bytes were lacking.
    while (end < 0) {
      const larger = Buffer.allocUnsafe(2 * this.buffer.length - end);
      this.buffer.copy(larger, 0, 0, this.bytes);
      this.buffer = larger;
      end = this.entryType.encode(entry, this.buffer, this.bytes);
    }
    this.bytes = end;
    this.count++;
  }

  /** The record of at least one entry. The writer starts afresh. */
  close(): Buffer {
    const entries = this.buffer.subarray(0, this.bytes);
    const record = Buffer.concat([
      this.codec.schema.header,
      (countType ??= typeOf('long')).toBuffer(this.count),
      entries,
      END_OF_ARRAY,
    ]);
    this.bytes = this.count = 0;
    return record;
  }
}
