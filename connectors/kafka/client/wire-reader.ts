/** Reads the numbers and byte strings of Kafka's protocol. */
export class WireReader {
  constructor(
    private readonly buffer: Buffer,
    private at = 0,
  ) {}

  get remaining(): number {
    return this.buffer.length - this.at;
  }

  skip(bytes: number): this {
    this.at += bytes;
    return this;
  }

  int(bytes: 1 | 2 | 4): number {
    return this.buffer.readIntBE((this.at += bytes) - bytes, bytes);
  }

  /** Offsets, times and producer ids stay far below 2^53. */
  long(): number {
    return this.int(4) * 2 ** 32 + (this.int(4) >>> 0);
  }

  /** Zigzag, seven bits a byte. */
  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.buffer[this.at++];
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    }
  }

  bytes(length: number): Buffer {
    return this.buffer.subarray(this.at, (this.at += length));
  }

  /** A response's string, after a length of two bytes. Null reads as empty. */
  text(): string {
    return String(this.bytes(Math.max(this.int(2), 0)));
  }

  list<Item>(readItem: () => Item): Item[] {
    return Array.from({ length: this.int(4) }, readItem);
  }

  nullableBytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.bytes(length);
  }
}
