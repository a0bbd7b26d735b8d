import { isUtf8 } from 'node:buffer';
import type { AsyncBuffer, DecodedArray, FileMetaData } from 'hyparquet';
import { InputError, messageOf } from '../../../schemas/errors.js';
import { type ByteSource, sizeOfInput } from '../byte-source.js';
import { refuseRowNumbers } from '../detect/row-numbers.js';
import { SAMPLE_LINES } from '../detect/sample.js';
import { type GraphFile, rejectRow } from './context.js';
import { addRecord, chooseFields } from './records.js';

/** Reads the two columns a row group at a time, and yields the share done every so often. */
export async function* readParquet(
  file: GraphFile,
  path: string,
  source: ByteSource,
): AsyncGenerator<number> {
  const { graph, reading } = file;
  const explain = (error: unknown) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${reading.name}: cannot be read as Parquet (${messageOf(error)})`);
  };
  reading.format = 'Parquet';
  const { parquetMetadataAsync, parquetSchema } = await import('hyparquet');
  const bytes = await randomAccess(path, source).catch(explain);
  const metadata = await parquetMetadataAsync(bytes).catch(explain);
  const { children } = parquetSchema(metadata);
  const names = children.map(({ element }) => element.name);
  const lists = children.flatMap(({ element }, at) => {
    const isList = element.converted_type === 'LIST' || element.logical_type?.type === 'LIST';
    return isList || element.repetition_type === 'REPEATED' ? [at] : [];
  });
  const fields = chooseFields(file, names, lists);
  const { node, dimension } = fields;
  let start = 0;
  for (const group of metadata.row_groups) {
    const end = start + Number(group.num_rows);
    const read = (at: number) =>
      readColumn({ file: bytes, metadata, rowStart: start, rowEnd: end }, names[at]);
    const [nodes, dimensions, ...values] = await Promise.all(
      [node, dimension, ...fields.values].map(read),
    ).catch(explain);
    if (start === 0 && fields.byPosition) {
      refuseRowNumbers(file, names, (node === 0 ? nodes : dimensions).slice(0, SAMPLE_LINES), fields);
    }
    for (let row = start; row < end; row++) {
      const fault = addRecord(
        graph.edges,
        nodes[row - start],
        dimensions[row - start],
        (index) => values[index][row - start],
      );
      if (fault === undefined) reading.rows++;
      else rejectRow(file, `row ${row + 1}`, fault);
      if (graph.edges.hasFullBatch) yield row / Number(metadata.num_rows);
    }
    start = end;
  }
}

/** Parquet's index is at its end, so a pipe has to be read whole. */
async function randomAccess(path: string, source: ByteSource): Promise<AsyncBuffer> {
  const { asyncBufferFromFile } = await import('hyparquet');
  if (path !== '-' && !source.gzip && sizeOfInput(path) !== undefined) return asyncBufferFromFile(path);
  const chunks = [];
  for await (const chunk of source.chunks) chunks.push(chunk);
  const whole = Buffer.concat(chunks);
  return {
    byteLength: whole.length,
    slice: (start, end) => new Uint8Array(whole.subarray(start, end)).buffer,
  };
}

interface RowGroup {
  readonly file: AsyncBuffer;
  readonly metadata: FileMetaData;
  readonly rowStart: number;
  readonly rowEnd: number;
}

/** Binary ids stay bytes, and are refused: decoding them by force would make different ids equal. */
function stringFromBytes(bytes?: Uint8Array): unknown {
  return bytes && isUtf8(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()
    : bytes;
}

async function readColumn(group: RowGroup, name: string): Promise<unknown[]> {
  const chunks: { rowStart: number; columnData: DecodedArray }[] = [];
  const { parquetRead } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  await parquetRead({
    ...group,
    columns: [name],
    compressors,
    parsers: { stringFromBytes },
    onChunk: (chunk) => chunks.push(chunk),
  });
  const values = new Array<unknown>(group.rowEnd - group.rowStart);
  for (const { rowStart, columnData } of chunks) {
    for (let at = 0; at < columnData.length; at++) values[rowStart - group.rowStart + at] = columnData[at];
  }
  return values;
}
