import { counted } from '../../wording.js';
import { faultAt } from '../reading.js';
import { countLines } from '../text/lines.js';
import { enclosesRows } from '../text/quotes.js';
import { isCommentMark, RowScanner } from '../text/row-scanner.js';
import type { Dialect, Row, RowHandler } from '../text/row.js';
import { rejectRow, type GraphFile, type TextReader } from './context.js';

/** What the formats that are rows of fields have in common. */
export abstract class TableReader implements TextReader, RowHandler {
  private readonly scanner: RowScanner;
  private markedRows = 0;
  private longRows = 0;
  private firstLongRow = 0;
  private warnedOfQuotes = false;

  constructor(
    protected readonly file: GraphFile,
    protected readonly dialect: Dialect,
    /** Lines up to this one are not data. */
    protected readonly lastPreambleLine: number,
  ) {
    this.scanner = new RowScanner(dialect, this);
    file.reading.separator = dialect.separator;
  }

  abstract row(row: Row): void;

  badRow(line: number, cause: string, remedy?: string): void {
    rejectRow(this.file, line, cause, remedy);
  }

  /** Two stray quotes would make one field of all the rows between them. */
  longRow(line: number, bytes: Buffer): void {
    const { graph, reading } = this.file;
    if (this.longRows++ === 0) this.firstLongRow = line;
    if (graph.options.quotes || this.warnedOfQuotes || !enclosesRows(bytes.toString(), this.dialect)) return;
    const cause = `quotes make one field of what look like rows, from line ${line} to line ${line + countLines(bytes)}`;
    const remedy = 'if they are rows, use --no-quotes';
    if (!this.dialect.showsQuoting)
      throw faultAt(reading, line, `${cause}; ${remedy} (--quotes reads them as one field)`);
    reading.warnings.push(`${cause}; ${remedy}`);
    this.warnedOfQuotes = true;
  }

  get linesSeen(): number {
    return this.scanner.linesSeen;
  }

  read(block: Buffer): Promise<void> {
    return this.scanner.scan(block);
  }

  async end(): Promise<void> {
    await this.scanner.scan();
    const { skipped, notes, warnings } = this.file.reading;
    const { comments, blankRows, firstRowLikeComment } = this.scanner;
    skipped.comment = comments;
    skipped['blank row'] += blankRows;
    if (this.markedRows > 0)
      notes.push(`${counted(this.markedRows, 'row')} starting with # or % read as data`);
    if (this.longRows > 0) {
      notes.push(
        `${counted(this.longRows, 'row')} with a line break in quotes, the first on line ${this.firstLongRow}`,
      );
    }
    if (firstRowLikeComment > 0 && this.file.graph.options.comments === undefined && !this.dialect.numbered) {
      warnings.push(
        `line ${firstRowLikeComment} was skipped as a comment, but may be a row; --no-comments reads every line`,
      );
    }
  }

  protected countRow({ bytes, starts }: Row): void {
    this.file.reading.rows++;
    if (isCommentMark(bytes[starts[0]])) this.markedRows++;
  }
}
