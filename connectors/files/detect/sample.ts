/** Detection looks at the start of a file only, and sees the same rows however the bytes arrive. */
import { lineEnd, linesOf, nextLine } from '../text/lines.js';
import { isCommentMark, RowScanner } from '../text/row-scanner.js';
import type { Dialect, Row } from '../text/row.js';

export const SAMPLE_LINES = 200;
const SAMPLE_BYTES = 2 ** 22;
const SAMPLE_FIELDS = 4096;

export interface SampleRow {
  readonly line: number;
  readonly fields: readonly string[];
  /** The number of fields, less the empty ones at the end. */
  readonly filled: number;
  /** Its quotes cannot be read, so its fields are what the separators outside them divide. */
  readonly broken?: boolean;
  /** The row as it was written, if it has a line break inside quotes. */
  readonly lines?: string;
  /** Its quotes were needed: a field has a separator, a doubled quote or a line break. */
  readonly quoted?: boolean;
}

/** Gathers a file's first lines. Comments and empty lines do not count towards the size. */
export class Sampler {
  private readonly pieces: Buffer[] = [];
  private lines = 0;
  private size = 0;

  /** Returns whether the sample is complete. */
  add(block: Buffer): boolean {
    let at = 0;
    while (at < block.length && this.wantsMore(at)) {
      const end = lineEnd(block, at);
      if (end > at && !isCommentMark(block[at])) this.lines++;
      at = nextLine(block, end);
    }
    this.pieces.push(block.subarray(0, at));
    this.size += at;
    return !this.wantsMore(0);
  }

  take(): Buffer {
    return Buffer.concat(this.pieces);
  }

  private wantsMore(added: number): boolean {
    return this.lines < SAMPLE_LINES && this.size + added < SAMPLE_BYTES;
  }
}

/** The first rows as a dialect would read them. */
export async function sampleRows(
  sample: Buffer,
  dialect: Dialect,
  mostFields = SAMPLE_FIELDS,
): Promise<SampleRow[]> {
  const rows: SampleRow[] = [];
  const longRows = new Map<number, string>();
  let lines: string[] | undefined;
  const scanner = new RowScanner(dialect, {
    row(row: Row) {
      if (rows.length > 2 * SAMPLE_LINES) return;
      const fields = Array.from({ length: Math.min(row.count, mostFields) }, (_, field) => row.text(field));
      const { line, filled, bytes } = row;
      const quoted = bytes !== sample || fields.some((field) => field.includes(dialect.separator));
      rows.push({ line, fields, filled: Math.min(filled, mostFields), quoted, lines: longRows.get(line) });
    },
    badRow(line) {
      if (rows.length > 2 * SAMPLE_LINES) return;
      const text = (lines ??= linesOf(sample))[line - 1].replace(/"[^"]*"/g, '?').trim();
      const fields = text.split(dialect.separator === ' ' ? /\s+/ : dialect.separator, mostFields);
      rows.push({ line, fields, filled: fields.length, broken: true });
    },
    longRow: (line, bytes) => longRows.set(line, bytes.toString()),
  });
  await scanner.scan(sample);
  await scanner.scan();
  return rows.sort((a, b) => a.line - b.line);
}

/** The commonest value, the earliest among equals. */
export function commonest<Value>(values: readonly Value[]): Value | undefined {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).at(0)?.[0];
}

export function shareOf<Item>(items: readonly Item[], accepts: (item: Item) => boolean): number {
  return items.length === 0 ? 0 : items.filter(accepts).length / items.length;
}

export const isInteger = (text: string) => /^-?\d+$/.test(text);

/** A number, a date or a time. */
export const isQuantity = (text: string) => /^[+-]?\.?\d[\d.,:/ TZeE+-]*$/.test(text);
