/** Which columns hold the node and the dimension. */
import { VALUE_KINDS } from '../../../pipeline/similarity/sets/value-columns.js';
import { InputError } from '../../../schemas/errors.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import { counted, listed, quoted } from '../../wording.js';
import type { GraphFile } from '../formats/context.js';
import { indexOfName, isMeasureName } from './column-names.js';

/** Positions from 0. */
export interface Columns {
  readonly node: number;
  readonly dimension: number;
}

export interface ChosenColumns extends Columns {
  /** One for each of the graph's value columns. */
  readonly values: readonly number[];
}

export const FIRST_TWO: Columns = { node: 0, dimension: 1 };
export const COLUMN_FLAGS = '--node-column and --dimension-column';

export function hasChosenColumns({ nodeColumn, dimensionColumn }: InputOptions): boolean {
  return nodeColumn !== undefined || dimensionColumn !== undefined;
}

export function wantedNames(options: InputOptions): string[] {
  const columns = [
    options.nodeColumn,
    options.dimensionColumn,
    ...VALUE_KINDS.map(({ option }) => options[option]),
  ];
  return columns.filter((column) => typeof column === 'string');
}

/** For a format without columns. `form` is such as "a list of sets". */
export function refuseValueColumns({ graph, reading }: GraphFile, form: string): void {
  for (const { flag, noun } of graph.edges.values.columns) {
    throw new InputError(
      `${reading.name}: ${flag} does not apply, since ${form} has no column for a ${noun}`,
    );
  }
}

/** The columns that the header itself calls `node` and `dimension`. */
export function selfNamedColumns(names: readonly string[]): Columns | undefined {
  const node = indexOfName(names, 'node');
  const dimension = ['dimension', 'dimensions'].map((name) => indexOfName(names, name)).find((at) => at >= 0);
  return node >= 0 && dimension !== undefined ? { node, dimension } : undefined;
}

export interface ColumnFacts {
  readonly width: number;
  readonly names?: readonly string[];
  /** What holds unless the options say otherwise. */
  readonly usual: Columns;
}

/** Applies the options, and records the choice. Choosing the usual dimension as the node swaps the two. */
export function chooseColumns(file: GraphFile, facts: ColumnFacts): ChosenColumns {
  const { graph, reading } = file;
  const { width, names } = facts;
  const valueColumns = graph.edges.values.columns;
  const values = valueColumns.map(({ flag, column }) => locate(file, facts, flag, column) ?? -1);
  const usual = besideValues(facts.usual, values);
  const chosenNode = locate(file, facts, '--node-column', graph.options.nodeColumn);
  const chosenDimension = locate(file, facts, '--dimension-column', graph.options.dimensionColumn);
  const node = chosenNode ?? (chosenDimension === usual.node ? usual.dimension : usual.node);
  const dimension = chosenDimension ?? (node === usual.dimension ? usual.node : usual.dimension);
  const label = (at: number) => `column ${at + 1}${names?.[at] ? ` ${quoted(names[at])}` : ''}`;
  if (node === dimension) throw new InputError(`${reading.name}: ${COLUMN_FLAGS} are both ${label(node)}`);
  for (const [index, { flag, noun }] of valueColumns.entries()) {
    reading.values[noun] = label(values[index]);
    if (values[index] !== node && values[index] !== dimension && Math.max(node, dimension) < width) continue;
    const cause = `${flag} is ${label(values[index])}, and the node and the dimension need two other columns`;
    throw new InputError(`${reading.name}: ${cause}`);
  }
  reading.node = label(node);
  reading.dimension = label(dimension);
  const all = Array.from({ length: width }, (_, at) => at);
  reading.ignoredColumns = all.filter((at) => ![node, dimension, ...values].includes(at)).map(label);
  if (names && Math.max(node, dimension) < names.length) {
    const assumed = [chosenNode === undefined ? node : -1, chosenDimension === undefined ? dimension : -1];
    const measure = assumed.find((at) => at >= 0 && width > 2 && isMeasureName(names[at]));
    if (measure !== undefined)
      throw unclearColumns(file, names, `${label(measure)} does not look like an id`);
    checkAgainstFirstFile(file, names, { node, dimension });
  }
  return { node, dimension, values };
}

/** The usual columns, moved on past those that hold values. */
function besideValues(usual: Columns, values: readonly number[]): Columns {
  if (!values.includes(usual.node) && !values.includes(usual.dimension)) return usual;
  const free = (at: number): number => (values.includes(at) ? free(at + 1) : at);
  const node = free(usual.node);
  return { node, dimension: free(node + 1) };
}

export function unclearColumns({ reading }: GraphFile, names: readonly string[], cause: string): InputError {
  return new InputError(
    `${reading.name}: ${cause}; choose among ${listed(names.map(quoted))} with ${COLUMN_FLAGS}`,
  );
}

function locate(
  { reading }: GraphFile,
  { width, names }: ColumnFacts,
  flag: string,
  column?: string | number,
) {
  if (column === undefined) return undefined;
  const at = typeof column === 'number' ? column - 1 : indexOfName(names ?? [], column);
  if (at >= 0 && at < width) return at;
  const fail = (cause: string) =>
    new InputError(`${reading.name}: ${flag} is ${JSON.stringify(column)}, but ${cause}`);
  if (typeof column === 'number') throw fail(`the file has ${counted(width, 'column')}`);
  throw fail(
    names ? `the columns are ${listed(names.map(quoted))}` : 'the columns have no names; give a number',
  );
}

/** Files with the same columns in another order would be mixed up, if positions chose them. */
function checkAgainstFirstFile(
  file: GraphFile,
  names: readonly string[],
  { node, dimension }: Columns,
): void {
  const first = (file.graph.firstNamed ??= {
    file: file.reading.name,
    node: names[node],
    dimension: names[dimension],
  });
  const moved = (name: string, at: number) =>
    indexOfName([names[at]], name) < 0 && indexOfName(names, name) >= 0;
  if (moved(first.node, node) || moved(first.dimension, dimension)) {
    throw unclearColumns(file, names, `the columns are in another order than in ${first.file}`);
  }
}
