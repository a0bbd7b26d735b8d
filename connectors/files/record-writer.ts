import { OptionError } from '../../schemas/errors.js';
import type { OutputOptions } from '../../schemas/options/files.js';
import { parquetWriter } from './binary/write-parquet.js';
import type { Sink } from './output.js';
import type { ColumnTypes, RecordWriter } from './records.js';
import { rowSyntax } from './row-syntax.js';

/** Writes plain records in any output format. A result's rows are too many for this, and have an encoder of their own. */

const WRITE_LENGTH = 2 ** 16;

export interface ResultOptions extends OutputOptions {
  readonly count?: boolean;
  readonly onWarning: (message: string) => void;
}

/** Under `count` it writes only their number. */
export async function recordWriter<Row>(
  sink: Sink,
  types: ColumnTypes<Row>,
  options: ResultOptions,
): Promise<RecordWriter<Row>> {
  const { format } = sink;
  if (options.count) return countingWriter(sink);
  if (format === 'parquet') return parquetWriter(sink, types);
  const columns = Object.keys(types) as (keyof Row & string)[];
  const syntax = rowSyntax({ ...options, format });
  const fieldOf = (value: unknown) => (typeof value === 'string' ? syntax.id(value) : String(value));
  const lineOf = (row: Row) =>
    format === 'jsonl'
      ? JSON.stringify(row, columns)
      : columns.map((column) => fieldOf(row[column])).join(syntax.between);
  let text = format === 'jsonl' ? '' : `${columns.join(syntax.between)}\n`;
  return {
    async write(rows) {
      for (const row of rows) {
        if ((text += `${lineOf(row)}\n`).length < WRITE_LENGTH) continue;
        await sink.write(text);
        text = '';
      }
    },
    end: () => sink.write(text),
  };
}

function countingWriter(sink: Sink): RecordWriter<unknown> {
  checkCountable(sink);
  let count = 0;
  return {
    write(rows) {
      for (const each = rows[Symbol.iterator](); !each.next().done;) count++;
      return Promise.resolve();
    },
    end: () => sink.write(`${count}\n`),
  };
}

export function checkCountable({ format }: Sink): void {
  if (format === 'parquet') throw new OptionError('count', 'prints a number, which is not Parquet');
}
