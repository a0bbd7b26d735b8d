const [ZERO, POINT] = Buffer.from('0.');
/** So many digits and their power of ten are exact doubles, and so their quotient is correctly rounded. */
const EXACT_DIGITS = 15;

/** A row of a text table: field `i` is `bytes[starts[i] .. ends[i])`, unquoted and trimmed. */
export class Row {
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  count = 0;
  /** Where the row starts, counted from 1. */
  line = 0;

  push(start: number, end: number): void {
    if (this.count === this.starts.length) this.grow();
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  text(field: number): string {
    return this.bytes.toString('utf8', this.starts[field], this.ends[field]);
  }

  /** The field as a number, if it is a few digits with at most a point among them. It makes no string. */
  plainNumber(field: number): number | undefined {
    const length = this.lengthOf(field);
    if (length === 0 || length > EXACT_DIGITS) return undefined;
    let digits = 0;
    let scale = 0;
    for (let at = this.starts[field], end = at + length; at < end; at++) {
      const digit = this.bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        digits = 10 * digits + digit;
        scale *= 10;
      } else if (this.bytes[at] === POINT && scale === 0 && length > 1) scale = 1;
      else return undefined;
    }
    return digits / (scale || 1);
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, field) => this.text(field));
  }

  /** Makes the row from fields that are not spans of a text. */
  assign(line: number, fields: readonly string[]): this {
    [this.line, this.count, this.bytes] = [line, 0, Buffer.from(fields.join(''))];
    let at = 0;
    for (const field of fields) this.push(at, (at += Buffer.byteLength(field)));
    return this;
  }

  /** 0 for a field that the row does not have. */
  lengthOf(field: number): number {
    return field < this.count ? this.ends[field] - this.starts[field] : 0;
  }

  /** The number of fields, less the empty ones at the end. */
  get filled(): number {
    let count = this.count;
    while (count > 0 && this.starts[count - 1] === this.ends[count - 1]) count--;
    return count;
  }

  equals(field: number, text: Uint8Array): boolean {
    if (this.lengthOf(field) !== text.length) return false;
    const start = this.starts[field];
    for (let at = 0; at < text.length; at++) if (this.bytes[start + at] !== text[at]) return false;
    return true;
  }

  private grow(): void {
    const { starts, ends } = this;
    (this.starts = new Int32Array(2 * starts.length)).set(starts);
    (this.ends = new Int32Array(2 * ends.length)).set(ends);
  }
}

/** How the lines of a table divide into fields. */
export interface Dialect {
  /** A space stands for any run of spaces and tabs. */
  readonly separator: string;
  readonly quotes: boolean;
  /**
   * Which lines that start with `#` or `%` are comments: all of them; those that cannot be rows,
   * since a space follows the mark or no separator does; only those where a space follows; or none.
   */
  readonly comments: 'all' | 'unlike-rows' | 'spaced' | 'none';
  /** The number of fields in most of the first rows, unless rows are sets. */
  readonly width?: number;
  /** Whether the first rows have quotes where a CSV writer would put them. */
  readonly showsQuoting?: boolean;
  /** Whether the ids in the first rows are all numbers. */
  readonly numbered?: boolean;
}

export interface RowHandler {
  /** Offered each row first, with its line. Returns the rows that it took whole, and where they end. */
  takeRun?(
    block: Buffer,
    at: number,
    line: number,
  ): { readonly count: number; readonly end: number } | undefined;
  /** The row is reused, but its bytes never change. */
  row(row: Row): void;
  badRow(line: number, cause: string, remedy?: string): void;
  /** Told of each row that has a line break inside quotes, before `row` is. */
  longRow?(line: number, bytes: Buffer): void;
}
