/** For the formats without columns. They read as three: a row's name, each item of the row, and that item's value. */
import type { IdTable } from '../../../pipeline/similarity/ids/id-table.js';
import type { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import { InputError } from '../../../schemas/errors.js';
import { counted } from '../../wording.js';
import type { GraphFile } from './context.js';

export interface RowForm {
  /** Such as "a list of sets". */
  readonly form: string;
  /** What the summary calls a row's name, and an item. */
  readonly row: string;
  readonly item: string;
  readonly hasValues?: boolean;
  /** Whether a field may hold several items, under `listSeparator`. */
  readonly hasLists?: boolean;
}

const VALUE_COLUMN = 3;

export function wrongFormat({ graph, reading }: GraphFile, form: string): InputError {
  return new InputError(
    `${reading.name}: --format ${graph.options.format ?? ''} does not apply, since it is ${form}`,
  );
}

/** What the summary calls the number of a line, which runs on from file to file. */
export function lineName({ graph }: GraphFile, unit = 'line'): string {
  return graph.numberedLines === 0 ? `${unit} number` : `${unit} number + ${graph.numberedLines}`;
}

export class RowEdges {
  /** Whether the items are the nodes. */
  readonly swapped: boolean;
  readonly weighted: boolean;
  private readonly edges: EdgeCollector;
  private readonly itemIds: IdTable;
  private rowName = '';
  /** -1 until the row has an edge. */
  private row = -1;

  constructor(
    private readonly file: GraphFile,
    { form, row, item, hasValues, hasLists }: RowForm,
    options = file.graph.options,
  ) {
    const { graph, reading } = file;
    const { nodeColumn, dimensionColumn, timeColumn, weightColumn, listSeparator, tokens } = options;
    const refuse = (flag: string, lack: string) =>
      new InputError(`${reading.name}: ${flag} does not apply, since ${form} has no ${lack}`);
    if (timeColumn !== undefined) throw refuse('--time-column', 'column for a time');
    if (weightColumn !== undefined && !hasValues) throw refuse('--weight-column', 'column for a weight');
    if (tokens !== undefined) throw refuse('--tokens', 'column of text');
    if (listSeparator !== undefined && !hasLists) throw refuse('--list-separator', 'column of lists');
    if ((weightColumn ?? VALUE_COLUMN) !== VALUE_COLUMN) {
      throw new InputError(`${reading.name}: the values of ${form} are --weight-column ${VALUE_COLUMN}`);
    }
    this.swapped = nodeColumn === 2 || dimensionColumn === 1;
    const [node, dimension] = this.swapped ? [2, 1] : [1, 2];
    if ((nodeColumn ?? node) !== node || (dimensionColumn ?? dimension) !== dimension) {
      throw new InputError(
        `${reading.name}: ${form} has no columns to choose; --node-column 2 makes each ${item} a node`,
      );
    }
    [reading.node, reading.dimension] = this.swapped ? [item, row] : [row, item];
    this.weighted = weightColumn !== undefined;
    if (this.weighted) reading.values.weight = 'value';
    this.edges = graph.edges;
    this.itemIds = this.swapped ? graph.edges.nodeIds : graph.edges.dimensionIds;
  }

  startRow(name: string): void {
    this.rowName = name;
    this.row = -1;
  }

  /** Makes a value the weight of the next edges, if there are weights. Returns why not, if it cannot. */
  weigh(value: number): string | undefined {
    return this.weighted ? this.edges.values.read(() => value) : undefined;
  }

  addSpan(bytes: Uint8Array, start: number, end: number): void {
    this.add(this.itemIds.intern(bytes, start, end));
  }

  addText(item: string): void {
    this.add(this.itemIds.internText(item));
  }

  /** Adds the row's items whose values are not 0: all of them, or with a fault none. */
  addValued(items: readonly string[], values: readonly number[]): string | undefined {
    for (const value of this.weighted ? values : []) {
      const fault = this.weigh(value);
      if (fault !== undefined) return fault;
    }
    for (let at = 0; at < values.length; at++) {
      if (values[at] === 0) continue;
      if (values[at] !== 1 && !this.weighted) this.file.reading.unusedWeight = 'the values';
      this.weigh(values[at]);
      this.addText(items[at]);
    }
    return undefined;
  }

  private add(item: number): void {
    const { edges, swapped } = this;
    if (this.row < 0) this.row = (swapped ? edges.dimensionIds : edges.nodeIds).internText(this.rowName);
    if (swapped) edges.add(item, this.row);
    else edges.add(this.row, item);
  }
}

/** A sparse matrix may store a zero, which some would take for an edge. */
export function warnOfStoredZeros({ reading }: GraphFile, zeros: number): void {
  if (zeros > 0) reading.warnings.push(`${counted(zeros, 'stored zero')} left out: a zero is no edge`);
}
