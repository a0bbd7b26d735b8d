/** Writes a result's rows, in any of the output formats. */
import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
import { OptionError } from '../../schemas/errors.js';
import type { OutputOptions } from '../../schemas/options/files.js';
import type { Pair } from '../../schemas/records.js';
import { type Sink, withOutput } from './output.js';
import { RowEncoder } from './row-encoder.js';

/** It writes nothing before its first call, so that bad input leaves standard output empty. */
export interface ResultWriter {
  writeBlock(block: RowBlock): Promise<void>;
  writePairs(pairs: readonly Pair[]): Promise<void>;
  /** `rows` is how many the result has, and all that is written under `count`. */
  end(rows: number): Promise<void>;
}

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
