/**
 * The fast path through a text table. It finds each row's fields as spans of the input and makes no
 * strings. Rows that need unescaping go to csv-parse, and reach the handler after the rest of their block.
 */
import { viewOf } from '../../../pipeline/similarity/ids/id-keys.js';
import { MAX_LINE_BYTES } from '../../../schemas/limits.js';
import { MAY_END_BLANK, MAY_START_BLANK, skipBlanks, trimEnd } from './blanks.js';
import type { EscapedRow } from './escaped-rows.js';
import { countLines, CR, LF, lineEnd, nextLine } from './lines.js';
import { withDoubledQuotes } from './quotes.js';
import { Row, type Dialect, type RowHandler } from './row.js';

const [TAB, SPACE, QUOTE, HASH, PERCENT, BACKSLASH] = Buffer.from('\t "#%\\');

// What `scanAs` returns in place of the row's end.
const UNCLOSED = -1;
const TEXT_AFTER_QUOTE = -2;
const QUOTE_HINT = 'if quotes are part of the text, use --no-quotes';

/** Whether a row has a backslash before a quote, and whether that is taken to escape it. */
type Backslash = 'absent' | 'plain' | 'escapes';

export const isCommentMark = (byte: number) => byte === HASH || byte === PERCENT;

export class RowScanner {
  comments = 0;
  blankRows = 0;
  /** The line of the first comment among the rows that has no space after its mark, or 0. */
  firstRowLikeComment = 0;
  /** Lines consumed so far. */
  private line = 0;
  /** From the start of a row whose quote is still open at the end of the last block. */
  private carried: Buffer = Buffer.alloc(0);
  private view = viewOf(this.carried);
  /** Whether the row's fields are not spans of the input. */
  private escaped = false;
  private backslash: Backslash = 'absent';
  private readonly row = new Row();
  private readonly separator: Buffer;
  private readonly step: number;
  /** The separator's first byte, four times. */
  private readonly separators: number;
  private readonly spaced: boolean;
  /** A blank that may not be skipped, because it is the separator. */
  private readonly kept: number;
  /** 1 for the bytes at which an unquoted field may end. */
  private readonly stops = new Uint8Array(256);

  constructor(
    private readonly dialect: Dialect,
    private readonly handler: RowHandler,
  ) {
    this.separator = Buffer.from(dialect.separator);
    this.step = this.separator.length;
    this.separators = Math.imul(this.separator[0], 0x01010101);
    this.spaced = dialect.separator === ' ';
    this.kept = this.spaced ? LF : this.separator[0];
    for (const stop of [LF, CR, this.separator[0], this.spaced ? TAB : LF]) this.stops[stop] = 1;
  }

  /** The number of lines in all the blocks so far. */
  get linesSeen(): number {
    return this.line + countLines(this.carried);
  }

  /** Scans a block of whole lines. Without one, it ends the text. */
  async scan(block?: Buffer): Promise<void> {
    const bytes = block && this.carried.length > 0 ? Buffer.concat([this.carried, block]) : block;
    const escapedRows = this.scanRows(bytes ?? this.carried, block === undefined);
    if (escapedRows.length === 0) return;
    const { readEscapedRows } = await import('./escaped-rows.js');
    readEscapedRows(escapedRows, this.dialect.separator, this.handler);
  }

  private scanRows(bytes: Buffer, last: boolean): EscapedRow[] {
    const { row, handler } = this;
    const escapedRows: EscapedRow[] = [];
    row.bytes = bytes;
    this.view = viewOf(bytes);
    let at = 0;
    while (at < bytes.length) {
      const run = handler.takeRun?.(bytes, at, this.line + 1);
      if (run !== undefined) {
        this.line += run.count;
        at = run.end;
        continue;
      }
      const start = MAY_START_BLANK[bytes[at]] === 0 ? at : skipBlanks(bytes, at, this.kept);
      row.line = this.line + 1;
      const isComment = isCommentMark(bytes[start]) && this.isComment(bytes, start);
      let end = isComment ? lineEnd(bytes, start) : this.scanAs('absent', bytes, start);
      const mayGoOn = !last && bytes.length - at <= MAX_LINE_BYTES;
      if (!isComment && this.backslash === 'plain') end = this.scanEitherWay(bytes, start, end, mayGoOn);
      if (isComment) {
        const amongRows = this.line > this.comments + this.blankRows;
        if (amongRows && this.dialect.comments === 'all' && !isSpaced(bytes, start))
          this.firstRowLikeComment ||= row.line;
        this.comments++;
      } else if (end < 0) {
        if (end === UNCLOSED && mayGoOn) break;
        const cause = end === UNCLOSED ? 'a quote is never closed' : 'text follows a closing quote';
        handler.badRow(row.line, cause, QUOTE_HINT);
        end = lineEnd(bytes, start);
      } else if (this.escaped) {
        const whole = bytes.subarray(start, end);
        const breaks = countLines(whole);
        if (breaks > 0) handler.longRow?.(row.line, whole);
        escapedRows.push({
          line: row.line,
          bytes: this.backslash === 'escapes' ? withDoubledQuotes(whole) : whole,
        });
        this.line += breaks;
      } else if (row.filled === 0) {
        this.blankRows++;
      } else {
        handler.row(row);
      }
      this.line++;
      at = nextLine(bytes, end);
    }
    this.carried = bytes.subarray(at);
    return escapedRows;
  }

  /** Reads a backslash as an escape in a row that makes sense only that way. `"C:\"` is a whole field. */
  private scanEitherWay(bytes: Buffer, start: number, plainEnd: number, mayGoOn: boolean): number {
    const isSound = (end: number) => end >= 0 && !this.hasStrayQuote();
    if (isSound(plainEnd) || (plainEnd === UNCLOSED && mayGoOn)) return plainEnd;
    const end = this.scanAs('escapes', bytes, start);
    return isSound(end) || (end === UNCLOSED && mayGoOn) ? end : this.scanAs('plain', bytes, start);
  }

  private hasStrayQuote(): boolean {
    const { bytes, starts, ends, count } = this.row;
    const isStray = (start: number, at: number) =>
      bytes[start - 1] !== QUOTE && bytes.subarray(start, ends[at]).includes(QUOTE);
    return starts.subarray(0, count).some(isStray);
  }

  /** Fills the row, and returns the position of the line break that ends it. */
  private scanAs(backslash: Backslash, bytes: Buffer, at: number): number {
    const { row, stops, spaced, kept, view, separators, step } = this;
    const lastWord = bytes.length - 4;
    row.count = 0;
    this.escaped = false;
    this.backslash = backslash;
    while (true) {
      if (MAY_START_BLANK[bytes[at]] !== 0) at = skipBlanks(bytes, at, kept);
      if (bytes[at] === QUOTE && this.dialect.quotes) {
        at = this.scanQuoted(bytes, at + 1);
        if (at < 0) return at;
      } else {
        const start = at;
        at = skipPlainWords(view, at, lastWord, separators);
        while (stops[bytes[at]] === 0) at++;
        if (step > 1) while (!this.endsField(bytes, at)) at++;
        if (at > start) row.push(start, MAY_END_BLANK[bytes[at - 1]] === 0 ? at : trimEnd(bytes, start, at));
        else if (!spaced) row.push(at, at);
      }
      if (bytes[at] === LF || bytes[at] === CR) return at;
      at += step;
    }
  }

  /** Takes a field from just inside its opening quote, and returns where it ends. */
  private scanQuoted(bytes: Buffer, start: number): number {
    const escape = this.backslash === 'escapes' ? BACKSLASH : -1;
    let at = start;
    for (; ; at++) {
      if (at === bytes.length) return UNCLOSED;
      const byte = bytes[at];
      if (byte > QUOTE && byte !== escape) continue;
      if (byte === escape) {
        this.escaped = true;
        if (bytes[at + 1] === QUOTE || bytes[at + 1] === BACKSLASH) at++;
      } else if (byte === QUOTE) {
        if (bytes[at - 1] === BACKSLASH && escape < 0) this.backslash = 'plain';
        if (bytes[++at] !== QUOTE || escape > 0) break;
        this.escaped = true;
      } else if (byte === LF || byte === CR) this.escaped = true;
    }
    this.row.push(start, at - 1);
    while ((bytes[at] === SPACE || bytes[at] === TAB) && this.stops[bytes[at]] === 0) at++;
    return this.endsField(bytes, at) ? at : TEXT_AFTER_QUOTE;
  }

  private endsField(bytes: Buffer, at: number): boolean {
    if (this.stops[bytes[at]] === 0) return false;
    if (bytes[at] === LF || bytes[at] === CR) return true;
    const { separator } = this;
    for (let i = 1; i < separator.length; i++) if (bytes[at + i] !== separator[i]) return false;
    return true;
  }

  private isComment(bytes: Buffer, start: number): boolean {
    const { comments } = this.dialect;
    if (comments === 'all' || comments === 'none') return comments === 'all';
    if (isSpaced(bytes, start)) return true;
    if (comments === 'spaced') return false;
    let at = start;
    while (!this.endsField(bytes, at)) at++;
    return bytes[at] === LF || bytes[at] === CR;
  }
}

/** Whether a space or the line's end follows a comment's marks. */
function isSpaced(bytes: Buffer, at: number): boolean {
  while (isCommentMark(bytes[at])) at++;
  return bytes[at] <= SPACE;
}

/** Moves to the first byte that is the separator or at most CR, or close to the end. It tests four at a time. */
function skipPlainWords(view: DataView, at: number, lastWord: number, separators: number): number {
  for (; at <= lastWord; at += 4) {
    const word = view.getInt32(at, true);
    const others = word ^ separators;
    const found = (((word - 0x0e0e0e0e) & ~word) | ((others - 0x01010101) & ~others)) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & (~found + 1))) >> 3);
  }
  return at;
}
