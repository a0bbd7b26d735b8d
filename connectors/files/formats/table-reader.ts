import type { Dialect, Row, RowHandler } from '../text/row.js';
import { RowScanner } from '../text/row-scanner.js';
import { rejectRow, type GraphFile, type TextReader } from './context.js';

/** What the formats that are rows of fields have in common. */
export abstract class TableReader implements TextReader, RowHandler {
  private readonly scanner: RowScanner;

  constructor(
    protected readonly file: GraphFile,
    dialect: Dialect,
    /** Lines up to this one are not data. */
    protected readonly lastPreambleLine: number,
  ) {
    this.scanner = new RowScanner(dialect, this);
    file.reading.separator = dialect.separator;
  }

  abstract row(row: Row): void;

  badRow(line: number, cause: string): void {
    rejectRow(this.file, `line ${line}`, cause);
  }

  get linesSeen(): number {
    return this.scanner.linesSeen;
  }

  read(block: Buffer): Promise<void> {
    return this.scanner.scan(block);
  }

  async end(): Promise<void> {
    await this.scanner.scan();
    const { skipped } = this.file.reading;
    skipped.comment = this.scanner.comments;
    skipped['blank row'] = this.scanner.blankRows;
  }
}
