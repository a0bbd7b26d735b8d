/** How graph files are read and results are written. Whatever is left out is detected. */
import * as z from 'zod/mini';
import { filePath, flag, nonEmptyText, oneOf } from './validation.js';

const COLUMN = { error: "must be a column's name, or its number from 1" };

const column = z.pipe(
  z.pipe(
    z.union([z.number(), z.string()], COLUMN),
    z.transform((value) => (/^-?\d+$/.test(String(value)) ? Number(value) : value)),
  ),
  z.union([z.int(COLUMN).check(z.minimum(1, COLUMN)), z.string().check(z.regex(/\S/, COLUMN))], COLUMN),
);

/** A space stands for any run of spaces and tabs. */
export const SEPARATORS = { comma: ',', semicolon: ';', tab: '\t', pipe: '|', space: ' ' } as const;

const SEPARATOR_SPELLINGS = new Map([...Object.entries(SEPARATORS), ['\\t', '\t']]);
const SEPARATOR = { error: `must be ${Object.keys(SEPARATORS).join(', ')}, or the punctuation itself` };

const separator = z.pipe(
  z.pipe(
    z.string(SEPARATOR),
    z.transform((text) => SEPARATOR_SPELLINGS.get(text) ?? text),
  ),
  z.string().check(z.regex(/^[^\w"\r\n\x80-\uffff]{1,4}$/, SEPARATOR)),
);

export const inputOptions = {
  format: z.optional(oneOf(['edges', 'sets', 'jsonl', 'mtx', 'parquet'])),
  /** A name, or a number from 1. */
  nodeColumn: z.optional(column),
  /** A name, or a number from 1. */
  dimensionColumn: z.optional(column),
  /** The column with each edge's time. For edges in memory, a position in the edge, from 3. */
  timeColumn: z.optional(column),
  /** Read each edge in both directions. */
  undirected: z._default(flag(), false),
  /** Whether the first row names the columns. */
  header: z.optional(flag()),
  /** Skip and count rows that cannot be read, instead of failing. */
  skipBadRows: z._default(flag(), false),
  separator: z.optional(separator),
  /** Whether a field may be enclosed in double quotes. Otherwise they are part of the id. */
  quotes: z._default(flag(), true),
  encoding: z.optional(nonEmptyText("an encoding's name, such as utf-8 or windows-1252")),
};

export const outputOptions = {
  /** A file's path. By default, or as `-`, standard output. */
  output: z.optional(filePath),
  outputFormat: z.optional(oneOf(['csv', 'tsv', 'jsonl'])),
  /** Write CSV ids unchanged, even those that a spreadsheet would run as formulas. */
  rawIds: z._default(flag(), false),
};

export type InputOptions = Partial<z.output<z.ZodMiniObject<typeof inputOptions>>>;
export type OutputOptions = Partial<z.output<z.ZodMiniObject<typeof outputOptions>>>;
export type OutputFormat = NonNullable<OutputOptions['outputFormat']>;
