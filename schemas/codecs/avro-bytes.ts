/** Avro's numbers and strings by hand, for the records whose ids go from bytes to bytes without becoming strings. */

const FIRST_CAPACITY = 1024;
const LONGEST_NUMBER = 5;
/** Up to this length a loop copies faster than a call into the runtime. */
const SHORT = 32;

export class ByteWriter {
  length = 0;
  private bytes = Buffer.allocUnsafe(FIRST_CAPACITY);

  /** From 0 to 2^31 − 1. */
  count(value: number): void {
    this.reserve(LONGEST_NUMBER);
    let bits = value << 1;
    for (; bits >>> 7 !== 0; bits >>>= 7) this.bytes[this.length++] = bits | 128;
    this.bytes[this.length++] = bits;
  }

  double(value: number): void {
    this.reserve(8);
    this.length = this.bytes.writeDoubleLE(value, this.length);
  }

  /** A string, from its UTF-8. */
  span(source: Buffer, start: number, end: number): void {
    this.count(end - start);
    this.raw(source, start, end);
  }

  text(text: string): void {
    const isPlain = isShortAscii(text);
    const length = isPlain ? text.length : Buffer.byteLength(text);
    this.count(length);
    this.reserve(length);
    if (isPlain) for (let at = 0; at < length; at++) this.bytes[this.length++] = text.charCodeAt(at);
    else this.length += this.bytes.write(text, this.length, length);
  }

  raw(source: Buffer, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes } = this;
    let to = this.length;
    if (end - start > SHORT) to += source.copy(bytes, to, start, end);
    else while (start < end) bytes[to++] = source[start++];
    this.length = to;
  }

  /** A copy of all that was written. The writer starts afresh. */
  take(): Buffer {
    const taken = Buffer.allocUnsafe(this.length);
    if (this.length > SHORT) this.bytes.copy(taken, 0, 0, this.length);
    else for (let at = 0; at < this.length; at++) taken[at] = this.bytes[at];
    this.length = 0;
    return taken;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafe(2 * (this.length + more));
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
  }
}

function isShortAscii(text: string): boolean {
  if (text.length > SHORT) return false;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) >= 0x80) return false;
  return true;
}

/** It checks nothing: past the end it reads zeros. */
export class ByteReader {
  /** The last string that was read is `bytes[start .. end)`. */
  start = 0;
  end = 0;

  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  /** A number of 32 bits. */
  count(): number {
    let bits = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++];
      bits |= (byte & 127) << shift;
      if (!(byte & 128)) return (bits >>> 1) ^ -(bits & 1);
    }
  }

  double(): number {
    return this.bytes.readDoubleLE((this.at += 8) - 8);
  }

  span(): void {
    const length = this.count();
    this.start = this.at;
    this.end = this.at += length;
  }

  text(): string {
    this.span();
    return this.bytes.toString('utf8', this.start, this.end);
  }
}
