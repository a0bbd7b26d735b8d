import { InputError } from '../../../schemas/errors.js';
import { chooseColumns, FIRST_TWO, refuseValueColumns } from '../detect/columns.js';
import type { Table } from '../detect/dialect.js';
import { isInteger } from '../detect/sample.js';
import { faultAt } from '../reading.js';
import { type GraphFile, readBothDirections } from './context.js';
import { EdgeListReader } from './edge-list.js';

/** A coordinate matrix: a banner, a size line, then an entry a line. Rows are nodes and columns dimensions. */
export class MatrixMarketReader extends EdgeListReader {
  private readonly entries: number;

  constructor(file: GraphFile, { dialect, rows }: Table, banner: string) {
    const { reading } = file;
    refuseValueColumns(file, 'a Matrix Market file');
    if (/\barray\b/i.test(banner)) {
      throw faultAt(
        reading,
        'line 1',
        'this Matrix Market file is a dense array; only coordinate files are read',
      );
    }
    const size = rows.at(0);
    if (size?.filled !== 3 || !size.fields.every(isInteger)) {
      throw faultAt(
        reading,
        `line ${size?.line ?? 1}`,
        "expected Matrix Market's size line: rows, columns and entries",
      );
    }
    const width = Math.max(2, ...rows.slice(1).map(({ filled }) => filled));
    super(file, dialect, {
      ...chooseColumns(file, { width, usual: FIRST_TWO }),
      lastPreambleLine: size.line,
    });
    this.entries = Number(size.fields[2]);
    const symmetric = /symmetric|hermitian/i.test(banner);
    reading.format = `${symmetric ? 'symmetric ' : ''}Matrix Market`;
    reading.notes.push(`line ${size.line} is the size line`);
    if (symmetric) readBothDirections(file, true);
  }

  override async end(): Promise<void> {
    await super.end();
    const { graph, reading } = this.file;
    const found = reading.rows + reading.skipped['bad row'];
    if (found === this.entries) return;
    const mismatch = `the size line announces ${this.entries} entries, but the file has ${found}`;
    if (found > this.entries || graph.options.skipBadRows) reading.notes.push(mismatch);
    else
      throw new InputError(
        `${reading.name}: ${mismatch}; it may be cut short (--skip-bad-rows reads it anyway)`,
      );
  }
}
