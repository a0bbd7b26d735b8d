import { parse, type Options } from 'csv-parse/sync';
import { Row, type RowHandler } from './row.js';

/** A well-formed row with a doubled quote or a line break inside quotes, whose fields are not spans of the input. */
export interface EscapedRow {
  readonly line: number;
  readonly bytes: Buffer;
}

const COMMON: Options = { record_delimiter: '\n', relax_quotes: true, relax_column_count: true };

/** To the library, a run of spaces encloses empty fields. They are marked here, and dropped below. */
const SPACED: Options = {
  delimiter: [' ', '\t'],
  ltrim: true,
  cast: (field, { quoting }) => (quoting ? field : field.trim() || null),
};

export function readEscapedRows(rows: readonly EscapedRow[], separator: string, handler: RowHandler): void {
  const newline = Buffer.from('\n');
  const records: (string | null)[][] = parse(Buffer.concat(rows.flatMap(({ bytes }) => [bytes, newline])), {
    ...COMMON,
    ...(separator === ' ' ? SPACED : { delimiter: separator, trim: true }),
  });
  const row = new Row();
  for (const [index, fields] of records.entries()) {
    handler.row(
      row.assign(
        rows[index].line,
        fields.filter((field) => field !== null),
      ),
    );
  }
}
