/** Writes a result's rows, in any of the output formats. */
import { OptionError } from '../../schemas/errors.js';
import type { OutputOptions } from '../../schemas/options/files.js';
import { withOutput, type Sink } from './output.js';
import type { ResultWriter } from './result-writer.js';
import { RowEncoder } from './row-encoder.js';

export interface ResultOptions extends OutputOptions {
  readonly count?: boolean;
  readonly onWarning: (message: string) => void;
}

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
  if (format === 'parquet') {
    if (count) throw new OptionError('count', 'prints a number, which is not Parquet');
    return (await import('./binary/write-parquet.js')).parquetWriter(sink);
  }
  if (count) {
    const skip = () => Promise.resolve();
    return { writeBlock: skip, writePairs: skip, end: (rows) => sink.write(`${rows}\n`) };
  }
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
