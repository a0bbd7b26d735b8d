/** Writes a result's rows, in any of the output formats. */
import { pairAt, type RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { Pair } from '../../schemas/records.js';
import { parquetWriter } from './binary/write-parquet.js';
import { withOutput, type Sink } from './output.js';
import { checkCountable, type ResultOptions } from './record-writer.js';
import type { ResultWriter } from './result-writer.js';
import { RowEncoder } from './row-encoder.js';

/** As `withOutput`, for rows. `write` has to call the writer's `end`. */
export function withResultOutput<Result>(
  options: ResultOptions,
  inputs: readonly string[],
  write: (writer: ResultWriter) => Promise<Result>,
): Promise<Result> {
  return withOutput({ ...options, allowsParquet: true }, inputs, async (sink) =>
    write(await writerOn(sink, options)),
  );
}

async function writerOn(sink: Sink, { count, rawIds, onWarning }: ResultOptions): Promise<ResultWriter> {
  const { format } = sink;
  if (count) {
    checkCountable(sink);
    const skip = () => Promise.resolve();
    return { writeBlock: skip, writePairs: skip, end: (rows) => sink.write(`${rows}\n`) };
  }
  if (format === 'parquet') return parquetResultWriter(sink);
  const encoder = new RowEncoder({ format, rawIds, onWarning });
  let started: Promise<void> | undefined;
  const start = () => (started ??= sink.write(encoder.header));
  return {
    async writeBlock(block) {
      await start();
      for (const bytes of encoder.encodeBlock(block)) await sink.write(bytes);
    },
    async writePairs(pairs) {
      await start();
      await sink.write(encoder.encodePairs(pairs));
    },
    end: start,
  };
}

async function parquetResultWriter(sink: Sink): Promise<ResultWriter> {
  const writer = await parquetWriter<Pair>(sink, {
    node: 'text',
    neighbor: 'text',
    score: 'double',
    overlap: 'int',
  });
  function* pairsOf(block: RowBlock) {
    for (let row = 0; row < block.count; row++) yield pairAt(block, row);
  }
  return {
    writeBlock: (block) => writer.write(pairsOf(block)),
    writePairs: (pairs) => writer.write(pairs),
    end: () => writer.end(),
  };
}
