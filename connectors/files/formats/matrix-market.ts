import { InputError } from '../../../schemas/errors.js';
import { numberIn } from '../../../schemas/weights.js';
import { FIRST_TWO } from '../columns/choose.js';
import type { Table } from '../detect/dialect.js';
import { isInteger, type SampleRow } from '../detect/sample.js';
import { faultAt } from '../reading.js';
import { linesOf } from '../text/lines.js';
import type { PlainRows } from '../text/plain-rows.js';
import type { Row } from '../text/row.js';
import { readBothDirections, type GraphFile } from './context.js';
import { EdgeListReader } from './edge-list.js';
import { RowEdges, warnOfStoredZeros } from './row-edges.js';

const [ONE, NINE] = Buffer.from('19');

/** The Network Repository has the size line in a comment, with the number of entries first or last. */
const COMMENTED_SIZE = /^%+\s*(\d+)\s+\d+\s+(\d+)\s*$/;

/** A coordinate matrix: a banner, a size line, then an entry a line. Rows are nodes and columns dimensions. */
export class MatrixMarketReader extends EdgeListReader {
  /** The numbers of entries that the size line may mean. */
  private readonly announced: readonly number[];
  /** How many numbers make up a value. */
  private readonly valueFields: number;
  private zeros = 0;

  constructor(file: GraphFile, { dialect, rows }: Table, sample: Buffer, banner: string) {
    const { reading } = file;
    if (/\barray\b/i.test(banner)) {
      throw faultAt(reading, 1, 'this Matrix Market file is a dense array; only coordinate files are read');
    }
    const comments = linesOf(sample).slice(0, rows.at(0)?.line);
    const commented = comments
      .map((text) => COMMENTED_SIZE.exec(text.trim()))
      .findLast((match) => match !== null);
    const size = sizeLineOf(rows, commented !== undefined);
    const entries = rows.slice(size ? 1 : 0);
    if (!size && !entries.at(0)?.fields.slice(0, 2).every(isInteger)) {
      throw faultAt(
        reading,
        rows.at(0)?.line ?? 1,
        "expected Matrix Market's size line: rows, columns and entries",
      );
    }
    const valued = !/\bpattern\b/i.test(banner);
    const form = { form: 'a Matrix Market file', row: 'column 1', item: 'column 2', hasValues: valued };
    const { swapped, weighted } = new RowEdges(file, form);
    super(file, dialect, {
      ...FIRST_TWO,
      ...(swapped && { node: 1, dimension: 0 }),
      values: weighted ? [2] : [],
      lastPreambleLine: size?.line ?? 0,
    });
    this.valueFields = /\bcomplex\b/i.test(banner) ? 2 : Number(valued);
    if (weighted && this.valueFields === 2) throw faultAt(reading, 1, 'complex values cannot be weights');
    if (!weighted && entries.some(({ filled }) => filled > 2)) {
      reading.ignoredColumns = ['column 3'];
      if (entries.some(({ fields }) => Number(fields[2]) !== 1)) reading.unusedWeight = 'the values';
    }
    this.announced = (size ? [size.fields[2]] : (commented?.slice(1).reverse() ?? [])).map(Number);
    const symmetric = /symmetric|hermitian/i.test(banner);
    reading.format = `${symmetric ? 'symmetric ' : ''}Matrix Market`;
    if (size) reading.notes.push(`line ${size.line} is the size line`);
    else if (commented) reading.notes.push('the size line is a comment');
    else reading.warnings.push('it has no size line, so there is no telling whether it is complete');
    if (symmetric) readBothDirections(file, true);
  }

  /** Stops before a value that may be zero. Once there has been a zero, all rows go one by one. */
  protected override shortenRun(run: PlainRows, block: Buffer): void {
    if (this.valueFields === 0) return;
    const [rows, columns] =
      this.layout.node === 0 ? [run.nodes, run.dimensions] : [run.dimensions, run.nodes];
    for (let entry = 0; entry < run.count; entry++) {
      const end = columns.spans[2 * entry + 1];
      if (block[end] !== 0x20 || startsNonzero(block, end + 1)) continue;
      [run.count, run.end] = [entry, rows.spans[2 * entry]];
      this.plain = undefined;
    }
  }

  override row(row: Row): void {
    const isZero = (at: number) => at < row.count && numberIn(row.text(at)) === 0;
    const { valueFields } = this;
    if (row.line > this.lastPreambleLine && valueFields > 0 && isZero(2) && isZero(1 + valueFields))
      this.zeros++;
    else super.row(row);
  }

  override async end(): Promise<void> {
    await super.end();
    const { graph, reading } = this.file;
    warnOfStoredZeros(this.file, this.zeros);
    const found = reading.rows + reading.skipped['bad row'] + this.zeros;
    if (this.announced.length === 0 || this.announced.includes(found)) return;
    const mismatch = `the size line announces ${this.announced[0]} entries, but the file has ${found}`;
    if (found > this.announced[0] || graph.options.skipBadRows) reading.warnings.push(mismatch);
    else
      throw new InputError(
        `${reading.name}: ${mismatch}; it may be cut short (--skip-bad-rows reads it anyway)`,
      );
  }
}

/** The first row, unless the rows below show that it is an entry. */
function sizeLineOf(
  [first, ...entries]: readonly (SampleRow | undefined)[],
  commented: boolean,
): SampleRow | undefined {
  if (first?.filled !== 3 || !first.fields.slice(0, 3).every(isInteger)) return undefined;
  const [rows, columns, count] = first.fields.map(Number);
  const outside = entries.some(
    (entry) => Number(entry?.fields[0]) > rows || Number(entry?.fields[1]) > columns,
  );
  const tooMany = entries.length > count;
  const valued = entries.some((entry) => entry?.filled === 3);
  return valued && (commented ? outside || tooMany : outside && tooMany) ? undefined : first;
}

/** Whether a digit from 1 to 9 comes before anything but a sign, a point or a zero. */
function startsNonzero(block: Buffer, at: number): boolean {
  while (block[at] >= 0x2b && block[at] < ONE) at++;
  return block[at] >= ONE && block[at] <= NINE;
}
