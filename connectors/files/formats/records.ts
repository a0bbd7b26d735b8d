/** Turns rows of typed fields into edges. A field may be a list, a text with separators, or a text to tokenise. */
import { idFault } from '../../../schemas/ids.js';
import { chooseColumns } from '../columns/choose.js';
import type { ChosenColumns, ColumnFacts } from '../columns/table.js';
import { rejectItem, rejectRow, type Fields, type GraphFile, type RecordReader } from './context.js';
import { splitList } from './lists.js';
import { MatrixRecords } from './matrix.js';
import { wrongFormat } from './row-edges.js';

/** For JSON, Parquet and Arrow, whose fields have names. `form` names the format in messages. */
export function openRecords(file: GraphFile, facts: ColumnFacts, form: string): RecordReader {
  const { format } = file.graph.options;
  if (format === 'matrix') return new MatrixRecords(file, facts);
  if (format === undefined || format === 'edges' || format === 'jsonl' || format === 'parquet') {
    return new EdgeRecords(file, chooseColumns(file, facts));
  }
  throw wrongFormat(file, form);
}

/** A row is an edge, or a node with its dimensions. */
export class EdgeRecords implements RecordReader {
  readonly columns: readonly number[];

  constructor(
    private readonly file: GraphFile,
    private readonly chosen: ChosenColumns,
  ) {
    const { node, dimension, values, partitions } = chosen;
    this.columns = [node, dimension, ...values].filter((at) => !partitions.has(at));
  }

  add(line: number, own: Fields): void {
    const { partitions } = this.chosen;
    const fault = this.addEdges(
      line,
      partitions.size === 0 ? own : (at) => (partitions.has(at) ? partitions.get(at) : own(at)),
    );
    if (fault === undefined) this.file.reading.rows++;
    else rejectRow(this.file, line, fault);
  }

  /** Returns why not, if it cannot. */
  private addEdges(line: number, fields: Fields): string | undefined {
    const { edges, texts } = this.file.graph;
    const node = fields(this.chosen.node);
    const dimension = this.split(fields(this.chosen.dimension));
    if (Array.isArray(node) && Array.isArray(dimension)) return 'the node and the dimension are both lists';
    const fault =
      this.faultOf('node', node) ??
      this.faultOf('dimension', dimension) ??
      edges.values.read((index) => fields(this.chosen.values[index]));
    if (fault !== undefined) return fault;
    if (!Array.isArray(node) && !Array.isArray(dimension))
      return this.addEdge(String(node), String(dimension));

    const [role, list] = Array.isArray(node)
      ? (['node', node] as const)
      : (['dimension', dimension as unknown[]] as const);
    for (const [at, item] of list.entries()) {
      const itemFault = texts && role === 'dimension' && typeof item === 'string' ? undefined : idFault(item);
      const cause = itemFault
        ? `${role} ${at + 1} of the list ${itemFault}`
        : this.addEdge(String(role === 'node' ? item : node), String(role === 'node' ? dimension : item));
      if (cause !== undefined) rejectItem(this.file, line, cause);
    }
    return undefined;
  }

  private addEdge(node: string, dimension: string): string | undefined {
    const { edges, texts } = this.file.graph;
    if (texts) return texts.add(node, dimension);
    edges.addText(node, dimension);
    return undefined;
  }

  /** A missing list or text is an empty one. */
  private split(field: unknown): unknown {
    const { graph } = this.file;
    const { listSeparator } = graph.options;
    if (listSeparator === undefined) return graph.texts ? (field ?? '') : field;
    if (typeof field !== 'string') return field ?? [];
    graph.sawList ||= field.includes(listSeparator);
    return splitList(field, listSeparator);
  }

  private faultOf(role: 'node' | 'dimension', field: unknown): string | undefined {
    if (Array.isArray(field)) return undefined;
    if (role === 'dimension' && this.file.graph.texts && typeof field === 'string') return undefined;
    const fault = idFault(field ?? undefined);
    return fault && `the ${role} ${fault}`;
  }
}
