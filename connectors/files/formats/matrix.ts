/** A table with a row for each node and a column for each dimension: one-hot, or pivoted. */
import { idFault } from '../../../schemas/ids.js';
import { counted, quoted } from '../../wording.js';
import { cellValue } from '../columns/matrix-cells.js';
import { chooseMatrixColumns, isMarginName } from '../columns/matrix-columns.js';
import { isRoleName } from '../columns/names.js';
import { countsRows, textOf } from '../columns/profile.js';
import { labelOf, type ColumnFacts } from '../columns/table.js';
import type { Table } from '../detect/dialect.js';
import { isInteger, isQuantity, type SampleRow } from '../detect/sample.js';
import type { Row } from '../text/row.js';
import { rejectRow, type Fields, type GraphFile, type RecordReader } from './context.js';
import { lineName, RowEdges } from './row-edges.js';
import { TableReader } from './table-reader.js';

const MOST_TITLE_ROWS = 10;

export class MatrixRecords implements RecordReader {
  readonly columns: readonly number[];
  private readonly rowEdges: RowEdges;
  private readonly labels: number | undefined;
  private readonly cells: readonly number[];
  private readonly names: readonly string[];
  /** Of each column so far, to know a row of totals. */
  private readonly sums: Float64Array;
  private readonly hasMargins: boolean;

  constructor(
    private readonly file: GraphFile,
    facts: ColumnFacts,
  ) {
    const { options } = file.graph;
    const { labels, cells, names } = chooseMatrixColumns(file, facts);
    [this.labels, this.cells, this.names] = [labels, cells, cells.map((at) => names[at])];
    this.columns = labels === undefined ? cells : [labels, ...cells];
    this.sums = new Float64Array(cells.length);
    this.hasMargins = names.some((name, at) => isMarginName(name) && !cells.includes(at));
    const row =
      labels === undefined ? lineName(file, 'row') : labelOf({ file, names: facts.names ?? [] }, labels);
    const form = {
      form: 'a matrix',
      row,
      item: facts.names ? 'column name' : 'column number',
      hasValues: true,
    };
    const ends = typeof options.nodeColumn === 'string' ? { ...options, nodeColumn: undefined } : options;
    this.rowEdges = new RowEdges(file, form, ends);
  }

  add(line: number, fields: Fields): void {
    const fault = this.addRow(fields);
    if (fault === undefined) this.file.reading.rows++;
    else rejectRow(this.file, line, fault);
  }

  private addRow(fields: Fields): string | undefined {
    const name = this.labels === undefined ? ++this.file.graph.numberedLines : fields(this.labels);
    const nameFault = idFault(name ?? undefined);
    if (nameFault !== undefined) return `the row's name ${nameFault}`;
    const values = this.cells.map((at) => cellValue(fields(at)));
    const bad = values.findIndex(Number.isNaN);
    if (bad >= 0)
      return `the cell under ${quoted(this.names[bad])} is no number: ${quoted(textOf(fields(this.cells[bad])))}`;
    const isSum = (value: number, at: number) => Math.abs(value - this.sums[at]) <= 1e-6 * Math.abs(value);
    if (isMarginName(String(name)) && (this.hasMargins || values.every(isSum))) {
      this.file.reading.warnings.push(`the row ${quoted(String(name))} was left out as a total`);
      return undefined;
    }
    for (let at = 0; at < values.length; at++) this.sums[at] += values[at];
    this.rowEdges.startRow(String(name));
    return this.rowEdges.addValued(this.names, values);
  }
}

export class MatrixReader extends TableReader {
  private readonly records: MatrixRecords;
  private readonly width: number;
  private readonly header?: readonly string[];

  constructor(file: GraphFile, { dialect, rows, declarations }: Table) {
    const { graph, reading } = file;
    const span = Math.max(0, ...rows.slice(0, MOST_TITLE_ROWS + 2).map(({ filled }) => filled));
    const titles = Math.max(
      rows.slice(0, MOST_TITLE_ROWS + 1).findIndex((row) => !isTitle(row, span)),
      0,
    );
    const [first, ...rest] = rows.slice(titles) as (SampleRow | undefined)[];
    const header =
      first && (graph.options.header ?? isHeader(first, rest as SampleRow[])) ? first : undefined;
    const body = rows.slice(titles + (header ? 1 : 0));
    super(file, dialect, header?.line ?? (titles > 0 ? rows[titles - 1].line : declarations));
    // R's write.table has no name for the column of the rows' names.
    const unnamed =
      header && body.length > 0 && body.every(({ filled }) => filled === header.fields.length + 1);
    this.header = header && [...(unnamed ? [''] : []), ...header.fields.slice(0, header.filled)];
    this.width = this.header?.length ?? Math.max(0, ...body.map(({ filled }) => filled));
    this.records = new MatrixRecords(file, {
      width: this.width,
      names: this.header,
      rows: body.map(({ fields }) => fields),
    });
    reading.format = 'matrix';
    reading.header = header?.line ?? false;
    reading.skipped['title line'] = titles;
  }

  row(row: Row): void {
    if (row.line <= this.lastPreambleLine) return;
    const fields = row.texts();
    const { header, width } = this;
    if (header?.every((name, at) => name === fields[at]) && !header.every(isQuantity)) {
      this.file.reading.skipped['repeated header']++;
    } else if (row.filled > width || (row.count < width && this.file.reading.separator === ' ')) {
      this.badRow(row.line, `the row has ${counted(row.filled, 'field')} where the matrix has ${width}`);
    } else {
      this.records.add(row.line, (at) => fields[at]);
    }
  }
}

/** Words, in a row much shorter than the table's. */
function isTitle({ fields, filled }: SampleRow, span: number): boolean {
  const isWord = (text: string) => Number.isNaN(cellValue(text));
  return (
    filled < span - 1 + Number(filled === 1) &&
    fields.slice(0, filled).some(isWord) &&
    (filled === 1 || isWord(fields[1]))
  );
}

/** Names are words. They may be numbers too, if they are distinct and the rows below are unlike them. */
function isHeader({ fields, filled }: SampleRow, below: readonly SampleRow[]): boolean {
  const [corner, ...names] = fields.slice(0, filled);
  const values = names.map(cellValue);
  if (values.some(Number.isNaN)) return true;
  if (names.includes('') || new Set(names).size < names.length) return false;
  if (corner === '' || isRoleName(corner)) return true;
  const cells = below.flatMap((row) => row.fields.slice(1));
  if (!names.some(isQuantity)) return cells.some(isQuantity);
  const ascends = names.every(isInteger) && values.every((value, at) => at === 0 || value > values[at - 1]);
  const highest = cells.reduce((most, cell) => Math.max(most, cellValue(cell)), 1);
  return (
    ascends && (countsRows(fields.slice(0, filled)) || values[values.length - 1] > highest) && filled > 2
  );
}
