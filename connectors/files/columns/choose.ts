/** Which columns hold the node, the dimension and the values: by the options, and for the rest by the rule. */
import { VALUE_KINDS } from '../../../pipeline/similarity/sets/value-columns.js';
import { InputError } from '../../../schemas/errors.js';
import type { InputOptions } from '../../../schemas/options/files.js';
import { listed, quoted } from '../../wording.js';
import type { Columns, GraphFile } from '../formats/context.js';
import { assume } from './assume.js';
import { indexOfName, isAmountName, isTimeName } from './names.js';
import type { Profile } from './profile.js';
import {
  candidatesOf,
  COLUMN_FLAGS,
  labelOf,
  locate,
  type ChosenColumns,
  type ColumnFacts,
  type NamedTable,
} from './table.js';

export const FIRST_TWO: ChosenColumns = { node: 0, dimension: 1, values: [], partitions: new Map() };
export function hasChosenColumns({ nodeColumn, dimensionColumn }: InputOptions): boolean {
  return nodeColumn !== undefined || dimensionColumn !== undefined;
}

/** The names that the options look for in the file itself. */
export function wantedNames({ graph: { options }, partitions }: GraphFile): string[] {
  const columns = [
    options.nodeColumn,
    options.dimensionColumn,
    ...VALUE_KINDS.map(({ option }) => options[option]),
  ];
  const inPath = partitions.map(({ name }) => name);
  return columns
    .filter((column) => typeof column === 'string')
    .filter((name) => indexOfName(inPath, name) < 0);
}

/** Applies the options and the rule, and records the choice. Choosing the usual dimension as the node swaps the two. */
export function chooseColumns(file: GraphFile, facts: ColumnFacts): ChosenColumns {
  const { graph, reading } = file;
  const inPath = file.partitions.filter(({ name }) => indexOfName(facts.names ?? [], name) < 0);
  const names = [
    ...Array.from({ length: facts.width }, (_, at) => facts.names?.at(at) ?? ''),
    ...inPath.map(({ name }) => name),
  ];
  const table = { file, names };
  const partitions = new Map(inPath.map(({ value }, at) => [facts.width + at, value]));
  const valueColumns = graph.edges.values.columns;
  const values = valueColumns.map(({ flag, column }) => locate(table, flag, column) ?? -1);
  const given = {
    node: locate(table, '--node-column', graph.options.nodeColumn),
    dimension: locate(table, '--dimension-column', graph.options.dimensionColumn),
  };
  const candidates = candidatesOf(table, facts, values, partitions);
  for (const [index, { flag, noun }] of valueColumns.entries()) {
    reading.values[noun] = labelOf(table, values[index]);
    if (values[index] !== given.node && values[index] !== given.dimension && candidates.columns.length > 1)
      continue;
    const cause = `${flag} is ${reading.values[noun]}, and the node and the dimension need two other columns`;
    throw new InputError(`${reading.name}: ${cause}`);
  }
  // A text may be its own id, as in a list of names.
  const isOwnId = graph.texts !== undefined && given.node !== undefined && given.node === given.dimension;
  if (candidates.columns.length < 2 && !isOwnId) {
    const found = names.length === 0 ? 'none' : `only ${listed(names.map(quoted))}`;
    throw new InputError(`${reading.name}: a node and a dimension take two fields, but there is ${found}`);
  }
  const { node, dimension } =
    given.node !== undefined && given.dimension !== undefined
      ? { node: given.node, dimension: given.dimension }
      : (asInEarlierPart(table, facts) ?? assume(table, candidates, given));
  if (node === dimension && graph.texts === undefined)
    throw new InputError(`${reading.name}: ${COLUMN_FLAGS} are both ${labelOf(table, node)}`);

  reading.node = labelOf(table, node);
  reading.dimension = labelOf(table, dimension);
  const ignored = names.flatMap((_, at) => ([node, dimension, ...values].includes(at) ? [] : [at]));
  reading.ignoredColumns = ignored.map((at) => labelOf(table, at));
  const weight = candidates.columns.find((column) => ignored.includes(column.at) && isWeightLike(column));
  if (weight && graph.options.weightColumn === undefined) reading.unusedWeight = labelOf(table, weight.at);
  if (facts.names) {
    checkAgainstFirstFile(table, { node, dimension });
    if (!facts.doubtful && (facts.rows.length > 0 || !facts.ordered))
      file.table.firstPart ??= { file: reading.name, names, node, dimension };
  }
  return { node, dimension, values, partitions };
}

function isWeightLike({ name, numeric, values, flaw }: Profile): boolean {
  if (name !== '') return (numeric || values.length === 0) && isAmountName(name) && !isTimeName(name);
  return numeric && (flaw === undefined || !flaw.cause.includes('dates'));
}

/** A small part may look unlike its table, so the first part speaks for all. */
function asInEarlierPart(table: NamedTable, facts: ColumnFacts): Columns | undefined {
  const { names, file } = table;
  const first = file.table.firstPart;
  if (first === undefined || facts.names === undefined || facts.doubtful) return undefined;
  if (first.names.join('\n') === names.join('\n')) return first;
  if (!file.table.isFolder) return undefined;
  const [node, dimension] = [first.node, first.dimension].map((at) => indexOfName(names, first.names[at]));
  if (node >= 0 && dimension >= 0) return { node, dimension };
  const lacking = quoted(first.names[node < 0 ? first.node : first.dimension]);
  throw new InputError(
    `${file.reading.name} has no column ${lacking}, so it is not of one table with ${first.file}; name the files to read`,
  );
}

/** Files with the same columns in another order would be mixed up, if positions chose them. */
function checkAgainstFirstFile({ file, names }: NamedTable, { node, dimension }: Columns): void {
  const { graph, reading } = file;
  const first = (graph.firstNamed ??= { file: reading.name, node: names[node], dimension: names[dimension] });
  const moved = (name: string, at: number) =>
    indexOfName([names[at]], name) < 0 && indexOfName(names, name) >= 0;
  if (!moved(first.node, node) && !moved(first.dimension, dimension)) return;
  const choices = `choose among ${listed(names.map(quoted))} with ${COLUMN_FLAGS}, by name`;
  throw new InputError(`${reading.name}: the columns are in another order than in ${first.file}; ${choices}`);
}
