import type { AsyncBuffer, DecodedArray, FileMetaData } from 'hyparquet';
import { quoted } from '../../wording.js';
import { readWhole, refuseOversize, type ByteSource } from '../byte-source.js';
import type { GraphFile } from '../formats/context.js';
import { readColumns, stringFromBytes, unreadable, type RowGroup } from './columnar.js';

/** Reads a row group at a time. */
export async function* readParquet(file: GraphFile, source: ByteSource): AsyncGenerator<number> {
  const explain = (error: unknown) => {
    throw unreadable(file, 'Parquet', error);
  };
  file.reading.format = 'Parquet';
  const { parquetMetadataAsync, parquetSchema } = await import('hyparquet');
  const bytes = await randomAccess(source).catch(explain);
  const metadata = await parquetMetadataAsync(bytes).catch(explain);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  let end = 0;
  const groups = metadata.row_groups.map(({ num_rows, columns }): RowGroup => {
    const [rowStart, length] = [end, Number(num_rows)];
    end += length;
    return {
      length,
      async column(at, rows) {
        const chunks = columns.flatMap(({ meta_data: chunk }) =>
          chunk?.path_in_schema[0] === names[at] ? [chunk] : [],
        );
        const stated = chunks.reduce((sum, chunk) => sum + Number(chunk.total_uncompressed_size), 0);
        // A run of equal values takes a few bytes in the file, and a word each in memory.
        const decoded = chunks.reduce((sum, chunk) => sum + 8 * Number(chunk.num_values), 0);
        refuseOversize(
          `${source.name}: a row group's column ${quoted(names[at])}`,
          Math.max(stated, decoded),
        );
        return readColumn({ file: bytes, metadata, rowStart, rowEnd: rowStart + rows }, names[at]);
      },
    };
  });
  const pandas = metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
  yield* readColumns(file, { names, groups, pandas });
}

/** Parquet's index is at its end, so a pipe has to be read whole. */
async function randomAccess(source: ByteSource): Promise<AsyncBuffer> {
  const { asyncBufferFromFile } = await import('hyparquet');
  if (source.seekable) return asyncBufferFromFile(source.seekable.path);
  const whole = await readWhole(source);
  return {
    byteLength: whole.length,
    slice: (start, end) => new Uint8Array(whole.subarray(start, end)).buffer,
  };
}

interface Rows {
  readonly file: AsyncBuffer;
  readonly metadata: FileMetaData;
  readonly rowStart: number;
  readonly rowEnd: number;
}

async function readColumn(rows: Rows, name: string): Promise<unknown[]> {
  const chunks: { rowStart: number; columnData: DecodedArray }[] = [];
  const { parquetRead } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  await parquetRead({
    ...rows,
    columns: [name],
    compressors,
    parsers: { stringFromBytes },
    onChunk: (chunk) => chunks.push(chunk),
  });
  const values = new Array<unknown>(rows.rowEnd - rows.rowStart);
  for (const { rowStart, columnData } of chunks) {
    const length = Math.min(columnData.length, rows.rowEnd - rowStart);
    for (let at = 0; at < length; at++) values[rowStart - rows.rowStart + at] = columnData[at];
  }
  return values;
}
