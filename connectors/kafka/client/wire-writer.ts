/** Writes the numbers and byte strings of Kafka's protocol, into a buffer that is known to be large enough. */

type Field = Buffer | string | null | undefined;

export function lengthOf(field: Field): number {
  return typeof field === 'string' ? Buffer.byteLength(field) : (field?.length ?? 0);
}

/** Of a number from 0 up. */
export function varintSize(value: number): number {
  return Math.ceil((33 - Math.clz32(value)) / 7);
}

export function fieldSize(field: Field): number {
  const length = lengthOf(field);
  return varintSize(length) + length;
}

export class WireWriter {
  readonly buffer: Buffer;
  at = 0;

  constructor(capacity: number) {
    this.buffer = Buffer.allocUnsafe(capacity);
  }

  written(): Buffer {
    return this.buffer.subarray(0, this.at);
  }

  int(bytes: 1 | 2 | 4, value: number): this {
    this.at = this.buffer.writeIntBE(value, this.at, bytes);
    return this;
  }

  long(value: bigint): this {
    this.at = this.buffer.writeBigInt64BE(value, this.at);
    return this;
  }

  /** Zigzag, seven bits a byte. */
  varint(value: number): this {
    let bits = (value << 1) ^ (value >> 31);
    for (; bits > 127; bits >>>= 7) this.buffer[this.at++] = (bits & 127) | 128;
    this.buffer[this.at++] = bits;
    return this;
  }

  /** A request's string, after a length of two bytes. */
  text(text: string | null): this {
    return text === null ? this.int(2, -1) : this.int(2, lengthOf(text)).raw(text);
  }

  /** A record's key, value or header, after a varint length. */
  field(field: Field): this {
    return field === null || field === undefined ? this.varint(-1) : this.varint(lengthOf(field)).raw(field);
  }

  list<Item>(items: readonly Item[], writeItem: (item: Item) => void): this {
    this.int(4, items.length);
    for (const item of items) writeItem(item);
    return this;
  }

  raw(bytes: Buffer | string): this {
    this.at +=
      typeof bytes === 'string' ? this.buffer.write(bytes, this.at) : bytes.copy(this.buffer, this.at);
    return this;
  }
}
