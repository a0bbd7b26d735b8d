import type { Field, Table } from '@uwdata/flechette';
import { readWhole, refuseOversize, type ByteSource } from '../byte-source.js';
import type { GraphFile } from '../formats/context.js';
import { readColumns, stringFromBytes, unreadable, type RowGroup } from './columnar.js';

type Decompress = (packed: Uint8Array, length: number) => Uint8Array;

const GROUP_ROWS = 2 ** 16;
const END_OF_STREAM = 'ffffffff00000000';

/** Arrow's file format, which is Feather, or its stream. It is held whole. */
export async function* readArrow(file: GraphFile, source: ByteSource): AsyncGenerator<number> {
  file.reading.format = 'Arrow';
  const bytes = await readWhole(source);
  const table = await decode(bytes, source.name).catch((error: unknown) => {
    throw unreadable(file, 'Arrow', error);
  });
  if (bytes[0] === 0xff && bytes.toString('hex', bytes.length - 8) !== END_OF_STREAM) {
    file.reading.warnings.push('the Arrow stream has no end marker, so it may be cut short');
  }
  const groups = Array.from({ length: Math.ceil(table.numRows / GROUP_ROWS) }, (_, group): RowGroup => {
    const start = group * GROUP_ROWS;
    const valuesOf = (at: number, length: number) => {
      const column = table.getChildAt(at);
      return Array.from({ length }, (_, row) => plain(column.at(start + row), table.schema.fields[at]));
    };
    return {
      length: Math.min(GROUP_ROWS, table.numRows - start),
      column: (at, rows) => Promise.resolve().then(() => valuesOf(at, rows)),
    };
  });
  const names = table.schema.fields.map(({ name }) => name);
  yield* readColumns(file, { names, groups, pandas: table.schema.metadata?.get('pandas') });
}

async function decode(bytes: Buffer, name: string): Promise<Table> {
  const { tableFromIPC, setCompressionCodec, CompressionType } = await import('@uwdata/flechette');
  const [lz4, zstd] = await Promise.all([import('lz4-napi'), import('fzstd')]);
  if (bytes[0] !== 0xff && bytes.toString('latin1', bytes.length - 6) !== 'ARROW1')
    throw new Error('it is cut short');
  const decodeWith = (lz4Frame: Decompress, zstdFrame: Decompress) => {
    const encode = (data: Uint8Array) => data;
    setCompressionCodec(CompressionType.LZ4_FRAME, { encode, decode: lz4Frame });
    setCompressionCodec(CompressionType.ZSTD, { encode, decode: zstdFrame });
    return tableFromIPC(bytes, { useBigInt: true, useDate: true });
  };
  // A first pass only adds up the stated sizes. Its zeros are never written, and so take no memory.
  let unpacked = 0;
  const measure: Decompress = (_, length) => {
    refuseOversize(name, (unpacked += length));
    return new Uint8Array(length);
  };
  const table = decodeWith(measure, measure);
  if (unpacked === 0) return table;
  return decodeWith(
    (packed) =>
      aligned(lz4.decompressFrameSync(Buffer.from(packed.buffer, packed.byteOffset, packed.length))),
    (packed, length) => zstd.decompress(packed, new Uint8Array(length)),
  );
}

/** Typed arrays will lie over it. */
const aligned = (data: Uint8Array) => (data.byteOffset % 8 === 0 ? data : new Uint8Array(data));

/** A list of numbers comes as a typed array, and so do bytes. Text and UUIDs in bytes are read as in Parquet. */
function plain(value: unknown, { type, metadata }: Field): unknown {
  if (!ArrayBuffer.isView(value)) return value;
  if ('children' in type) return Array.from(value as Int32Array);
  const bytes = value as Uint8Array;
  // Whatever its type says, a field without metadata has null.
  if ((metadata as Field['metadata'] | null)?.get('ARROW:extension:name') !== 'arrow.uuid')
    return 'stride' in type ? bytes : stringFromBytes(bytes);
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
