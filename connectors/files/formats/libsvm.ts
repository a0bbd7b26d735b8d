import { idFault } from '../../../schemas/ids.js';
import { numberIn } from '../../../schemas/weights.js';
import { quoted } from '../../wording.js';
import type { Table } from '../detect/dialect.js';
import { isInteger, shareOf, type SampleRow } from '../detect/sample.js';
import type { Row } from '../text/row.js';
import type { GraphFile } from './context.js';
import { lineName, RowEdges } from './row-edges.js';
import { TableReader } from './table-reader.js';

/** Labels, then `index:value` pairs. A row is named by its line's number, and its labels are ignored. */
export class LibsvmReader extends TableReader {
  private readonly rowEdges: RowEdges;

  constructor(file: GraphFile, { dialect, rows, declarations }: Table) {
    const first = rows.at(0);
    // The Extreme Classification Repository starts with the numbers of rows, features and labels.
    const isSizeLine = first?.filled === 3 && first.fields.every(isInteger);
    const header = (file.graph.options.header ?? isSizeLine) ? first?.line : undefined;
    super(file, dialect, header ?? declarations);
    this.rowEdges = new RowEdges(file, {
      form: 'a libsvm file',
      row: lineName(file),
      item: 'index',
      hasValues: true,
    });
    file.reading.format = 'libsvm';
    if (header !== undefined) file.reading.header = header;
  }

  row(row: Row): void {
    if (row.line <= this.lastPreambleLine) return;
    const fault = this.add(row);
    if (fault === undefined) this.countRow(row);
    else this.badRow(row.line, fault);
  }

  override async end(): Promise<void> {
    await super.end();
    this.file.graph.numberedLines += this.linesSeen;
  }

  private add(row: Row): string | undefined {
    const indexes: string[] = [];
    const values: number[] = [];
    for (let at = 0; at < row.count; at++) {
      const [field, ...comment] = row.text(at).split('#');
      const colon = field.lastIndexOf(':');
      const isLabel = colon < 0 && (at === 0 || row.text(at - 1).endsWith(','));
      if (field !== '' && !isLabel && !field.startsWith('qid:')) {
        const index = field.slice(0, Math.max(colon, 0));
        const value = numberIn(field.slice(colon + 1));
        if (Number.isNaN(value) || idFault(index) !== undefined) return `${quoted(field)} is not index:value`;
        indexes.push(index);
        values.push(value);
      }
      if (comment.length > 0) break;
    }
    this.rowEdges.startRow(String(this.file.graph.numberedLines + row.line));
    return this.rowEdges.addValued(indexes, values);
  }
}

/** Whether the rows are a label followed by `index:value` pairs. */
export function looksLikeLibsvm(rows: readonly SampleRow[]): boolean {
  const isPair = (field: string) => /^(\d+|qid):[+-]?[\d.]+(e[+-]?\d+)?$/i.test(field);
  // `09:30` is a time of day.
  const isRow = ({ fields: [label, ...pairs] }: SampleRow) =>
    (/^[+-]?[\d.,e]+$/.test(label) || isPair(label)) &&
    pairs.length > 0 &&
    pairs.slice(0, 2).every((field) => isPair(field) || field.startsWith('#'));
  return shareOf(rows, isRow) > 0.5 && !rows.every(({ fields }) => /^\d\d:\d\d$/.test(fields[1]));
}
