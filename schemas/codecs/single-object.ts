/** Avro's single-object encoding: C3 01, the schema's fingerprint, the body. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type avro from 'avsc';
import { checkBody } from './check-body.js';

export const HEADER_BYTES = 10;
const MARKER = 0xc301;

// Values are written one after another into a slab, which saves two buffers and a copy for each.
const SLAB_BYTES = 64 * 1024;
let slab = Buffer.allocUnsafe(SLAB_BYTES);
let used = 0;

export function isSingleObject(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && bytes.readUInt16BE() === MARKER;
}

/** It loads on first use: every channel carries its codec, and an embedded run never calls one. */
export function typeOf(schema: avro.Schema): avro.Type {
  const { Type } = createRequire(import.meta.url)('avsc') as typeof avro;
  return Type.forSchema(schema, { wrapUnions: 'auto' });
}

/** CRC-64-AVRO of the schema's parsing canonical form. */
function fingerprintOf(type: avro.Type): bigint {
  const EMPTY = 0xc15d213aa4d7a795n;
  let hash = EMPTY;
  for (const byte of Buffer.from(JSON.stringify(type.schema()))) {
    hash ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) hash = (hash >> 1n) ^ (EMPTY & -(hash & 1n));
  }
  return hash;
}

interface Writer {
  readonly type: avro.Type;
  readonly resolver?: avro.Resolver;
}

function compile(versions: readonly string[]) {
  const types = versions.map((text) => typeOf(JSON.parse(text) as avro.Schema));
  const newest = types[types.length - 1];
  const writers = new Map<bigint, Writer>(
    types.map((type) => [
      fingerprintOf(type),
      { type, resolver: type === newest ? undefined : newest.createResolver(type) },
    ]),
  );
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeBigUInt64LE(fingerprintOf(newest), header.writeUInt16BE(MARKER));
  return { type: newest, text: versions[versions.length - 1], header, writers };
}

export class AvroCodec<Value> {
  private compiled: ReturnType<typeof compile> | undefined;

  /** Every version that was ever written, oldest first. */
  constructor(private readonly versions: () => readonly string[]) {}

  /** By the names of packaged schemas, such as `pair.v1`. */
  static packaged<Value>(...names: string[]): AvroCodec<Value> {
    const pathOf = (name: string) => createRequire(import.meta.url).resolve(`#avro/${name}.avsc`);
    return new AvroCodec(() => names.map((name) => readFileSync(pathOf(name), 'utf8')));
  }

  /** The newest version, which is written and which every version is read as: its type, its text and its header. */
  get schema() {
    return (this.compiled ??= compile(this.versions()));
  }

  reads(bytes: Buffer): boolean {
    return isSingleObject(bytes) && this.schema.writers.has(bytes.readBigUInt64LE(2));
  }

  encode(value: Value): Buffer {
    let end = this.schema.type.encode(value, slab, used + HEADER_BYTES);
    // A negative result is how many bytes were lacking.
    while (end < 0) {
      [slab, used] = [Buffer.allocUnsafe(Math.max(SLAB_BYTES, slab.length - used - end)), 0];
      end = this.schema.type.encode(value, slab, HEADER_BYTES);
    }
    slab.set(this.schema.header, used);
    return slab.subarray(used, (used = end));
  }

  /** For what lsf-join wrote itself. */
  decode(bytes: Buffer): Value {
    return this.schema.type.fromBuffer(bytes.subarray(HEADER_BYTES), this.writerOf(bytes).resolver) as Value;
  }

  /** Throws unless it is some version of the schema. */
  check(bytes: Buffer): void {
    this.writerOf(bytes);
  }

  /** For what anyone may have written. Throws an InputError that says what is wrong with it. */
  decodeChecked(bytes: Buffer): Value {
    checkBody(this.writerOf(bytes).type, bytes.subarray(HEADER_BYTES));
    return this.decode(bytes);
  }

  private writerOf(bytes: Buffer) {
    const writer = isSingleObject(bytes) ? this.schema.writers.get(bytes.readBigUInt64LE(2)) : undefined;
    if (writer) return writer;
    const start = bytes.toString('hex', 0, HEADER_BYTES);
    throw new Error(
      `a record that starts with ${start} is no known version of ${this.schema.type.name ?? 'its schema'}: was it written by a newer lsf-join?`,
    );
  }
}
