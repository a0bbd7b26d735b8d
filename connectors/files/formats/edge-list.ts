import type { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import { ID_TOO_LONG, idFault } from '../../../schemas/ids.js';
import { MAX_ID_BYTES } from '../../../schemas/limits.js';
import { counted, quoted } from '../../wording.js';
import { COLUMN_FLAGS } from '../columns/table.js';
import type { Layout } from '../detect/layout.js';
import { isQuantity } from '../detect/sample.js';
import { faultAt, separatorName } from '../reading.js';
import { PlainRows } from '../text/plain-rows.js';
import { isCommentMark } from '../text/row-scanner.js';
import type { Dialect, Row } from '../text/row.js';
import type { GraphFile } from './context.js';
import { splitList } from './lists.js';
import { EdgeRecords } from './records.js';
import { TableReader } from './table-reader.js';

/** An edge a row: CSV, TSV, SNAP, KONECT and the body of a Matrix Market file. */
export class EdgeListReader extends TableReader {
  private readonly edges: EdgeCollector;
  private readonly node: number;
  private readonly dimension: number;
  /** 0 if any number of fields will do. */
  private readonly width: number;
  /** The node's and the dimension's names, to know the header again in files that were joined end to end. */
  private readonly names?: readonly Buffer[];
  protected plain?: PlainRows;
  /** For rows whose ids are more than two spans of the text. */
  private readonly records?: EdgeRecords;

  constructor(
    file: GraphFile,
    dialect: Dialect,
    protected readonly layout: Layout,
  ) {
    super(file, dialect, layout.lastPreambleLine);
    const { node, dimension, values, header, doubtful } = layout;
    this.edges = file.graph.edges;
    this.node = node;
    this.dimension = dimension;
    this.width = layout.width ?? 0;
    const { listSeparator, tokens } = file.graph.options;
    const inPath = [node, dimension, ...values].some((at) => layout.partitions.has(at));
    if (inPath || listSeparator !== undefined || tokens !== undefined)
      this.records = new EdgeRecords(file, layout);
    const names = header && [node, dimension].map((at) => header.at(at) ?? '');
    // A row with words in place of its values is no edge.
    if (names && doubtful && values.length === 0 && !inPath && tokens === undefined)
      this.reconsiderHeader(names);
    // Under pandas's header `0,1`, a row `0,1` is an edge.
    else if (!inPath && !names?.some(isQuantity)) this.names = names?.map((name) => Buffer.from(name));
    if (values.length > 0 || this.records) return;
    this.plain = PlainRows.of({ ...dialect, node, dimension, width: this.width, names: this.names });
  }

  takeRun(block: Buffer, at: number, line: number): PlainRows | undefined {
    const { plain } = this;
    if (plain === undefined || line <= this.lastPreambleLine) return undefined;
    if (plain.source !== block) plain.load(block);
    plain.take(at);
    this.shortenRun?.(plain, block);
    if (plain.count === 0) return undefined;
    this.edges.addAll(plain);
    this.file.reading.rows += plain.count;
    return plain;
  }

  /** Leaves some rows of a run to `row`. */
  protected shortenRun?(run: PlainRows, block: Buffer): void;

  row(row: Row): void {
    if (row.line <= this.lastPreambleLine) return;
    const { node, dimension, names, records } = this;
    if (!records && (!isIdLength(row.lengthOf(node)) || !isIdLength(row.lengthOf(dimension)))) {
      this.badRow(row.line, this.faultOf(row, isIdLength(row.lengthOf(node)) ? 'dimension' : 'node'));
    } else if (row.count !== this.width && !this.toleratesWidth(row)) {
      const others = this.layout.header ? 'the header has' : 'other rows have';
      const cause = `the row has ${counted(row.count, 'field')} where ${others} ${this.width}`;
      const advice = [cause, 'an id with a separator in it needs quotes', this.layout.formatHint];
      this.badRow(row.line, advice.filter(Boolean).join('; '));
    } else if (names && row.equals(node, names[0]) && row.equals(dimension, names[1])) {
      this.file.reading.skipped['repeated header']++;
    } else if (names && row.equals(node, names[1]) && row.equals(dimension, names[0])) {
      // Skipping this row would not help: those below it are the wrong way round.
      const cause = 'the header comes again with its columns swapped; give the parts as separate files';
      throw faultAt(this.file.reading, row.line, `${cause}, and names to ${COLUMN_FLAGS}`);
    } else if (records) {
      records.add(row.line, (at) =>
        this.layout.values.includes(at) ? this.valueText(row, at) : at < row.count ? row.text(at) : '',
      );
    } else if (this.layout.values.length === 0 || this.takeValues(row)) {
      const { bytes, starts, ends } = row;
      this.edges.addSpans(bytes, starts[node], ends[node], starts[dimension], ends[dimension]);
      this.countRow(row);
    }
  }

  /** Returns whether the row's values could be read. */
  private takeValues(row: Row): boolean {
    const { values } = this.edges;
    const fault = values.read((index) => {
      const column = this.layout.values[index];
      const weight = values.columns[index].name === 'weights' ? row.plainNumber(column) : undefined;
      return weight ?? this.valueText(row, column);
    });
    if (fault !== undefined) this.badRow(row.line, fault);
    return fault === undefined;
  }

  private valueText(row: Row, column: number): string {
    if (column >= row.count) return '';
    const text = row.text(column);
    // Between spaces, `2024-03-01 09:30:00 +01:00` comes apart.
    if (this.dialect.separator !== ' ' || !text.includes('-')) return text;
    const rest = [column + 1, column + 2].map((at) => (at < row.count ? ` ${row.text(at)}` : '')).join('');
    return text + (/^ \d\d:\S+( [+-]\d\d:?\d\d$)?/.exec(rest)?.[0] ?? '');
  }

  private toleratesWidth(row: Row): boolean {
    const { width } = this;
    if (width === 0) return true;
    // Between spaces, a missing field shifts the later ones into its place.
    if (row.count < width) return this.layout.header !== undefined && this.dialect.separator !== ' ';
    return (
      row.filled <= width || (this.dialect.separator === ' ' && isCommentMark(row.bytes[row.starts[width]]))
    );
  }

  private faultOf(row: Row, role: 'node' | 'dimension'): string {
    const column = this[role];
    const id = `the ${role} (column ${column + 1})`;
    if (row.lengthOf(column) > 0) return `${id} ${ID_TOO_LONG}`;
    if (column < row.count) return `${id} is empty`;
    const separator = separatorName(this.dialect.separator);
    const hint =
      this.file.reading.rows === 0 ? `; if the separator is not ${separator}, set --separator` : '';
    return `${id} is missing after ${quoted(row.text(row.count - 1))}${hint}`;
  }

  /** A likely header whose names turn up as ids was an edge, and is put back. */
  private reconsiderHeader([node, dimension]: readonly string[]): void {
    const { edges, file } = this;
    const { reading } = file;
    file.graph.atEnd.push(() => {
      const { listSeparator } = file.graph.options;
      const items = listSeparator === undefined ? [dimension] : splitList(dimension, listSeparator);
      if (!edges.nodeIds.hasText(node) && !items.some((item) => edges.dimensionIds.hasText(item))) return;
      if ([node, ...items].some((id) => idFault(id) !== undefined)) return;
      edges.setUndirected(reading.undirected);
      for (const item of items) edges.addText(node, item);
      const unnamed = (label = '') => label.replace(/ ".*/, '');
      reading.node = unnamed(reading.node);
      reading.dimension = unnamed(reading.dimension);
      reading.ignoredColumns = reading.ignoredColumns.map(unnamed);
      reading.header = false;
      reading.rows++;
    });
  }
}

const isIdLength = (length: number) => length > 0 && length <= MAX_ID_BYTES;
