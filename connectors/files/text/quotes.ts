/** Quotes that RFC 4180 does not explain: stray ones, and those that a backslash escapes. */
import type { Dialect } from './row.js';

/** Whether a row with line breaks inside its quotes is more likely several rows, between two stray quotes. */
export function enclosesRows(text: string, { separator, width }: Dialect): boolean {
  const [first, ...rest] = text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  // In prose, a space follows a comma.
  const padded = first.charAt(first.indexOf(separator) + separator.length) === ' ';
  const isRow = (line: string) => {
    if (separator === ' ') return width === undefined || line.trim().split(/\s+/).length === width;
    const fields = line.split(separator).filter((field, at) => at === 0 || padded || !field.startsWith(' '));
    return separator === '\t' ? line.includes('\t') : fields.length >= (width ?? 2);
  };
  return isRow(first) && rest.length > 0 && rest.filter(isRow).length >= rest.length / 2;
}

/** Respells a row whose quoted fields have `\"` and `\\`, as Spark and MySQL write them. */
export function withDoubledQuotes(row: Buffer): Buffer {
  const respell = (field: string) => field.replace(/\\(["\\])/g, (_, kept) => (kept === '"' ? '""' : '\\'));
  return Buffer.from(row.toString().replace(/"[^"\\]*(?:\\.[^"\\]*)*"/gs, respell));
}
