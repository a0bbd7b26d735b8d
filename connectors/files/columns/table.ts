import { InputError } from '../../../schemas/errors.js';
import { counted, listed, quoted } from '../../wording.js';
import type { Columns, GraphFile } from '../formats/context.js';
import { indexOfName, isMeasureName, isRowLabelName } from './names.js';
import { profileOf } from './profile.js';
import type { Candidates } from './rule.js';

/** A table as the choice of columns sees it, whatever its format. */

export interface ChosenColumns extends Columns {
  /** One for each of the graph's value columns. */
  readonly values: readonly number[];
  /** The partition columns follow the file's own. Each has one value for the whole file. */
  readonly partitions: ReadonlyMap<number, string | undefined>;
}

export interface ColumnFacts {
  readonly width: number;
  readonly names?: readonly string[];
  /** The first rows. */
  readonly rows: readonly (readonly unknown[])[];
  /** The columns of a pandas index, which Parquet and Arrow store last. */
  readonly index?: readonly number[];
  /** Whether the order of the columns is their author's choice, as in a text table. */
  readonly ordered?: boolean;
  /** The names may yet prove to be a row of data. */
  readonly doubtful?: boolean;
}

export interface NamedTable {
  readonly file: GraphFile;
  /** One for each column, and empty where it has none. */
  readonly names: readonly string[];
}

export const labelOf = ({ names }: NamedTable, at: number) =>
  `column ${at + 1}${names[at] ? ` ${quoted(names[at])}` : ''}`;

export const COLUMN_FLAGS = '--node-column and --dimension-column';

export function candidatesOf(
  { file, names }: NamedTable,
  { rows, index = [], ordered = false, ...facts }: ColumnFacts,
  values: readonly number[],
  partitions: ChosenColumns['partitions'],
): Candidates {
  const { listSeparator, tokens } = file.graph.options;
  const free = [...new Set([...index, ...names.keys()])].filter((at) => !values.includes(at));
  const labels = (at: number) =>
    facts.names !== undefined && (at !== 1 || names[at] !== '') && isRowLabelName(names[at]);
  const unlabelled = free.filter((at) => !labels(at) || (names[at] === '_c0' && names[at + 1] === '_c1'));
  const order = unlabelled.length > 1 ? unlabelled : free;
  const columns = order.map((at, place) => {
    const cells = rows.map((row) => (partitions.has(at) ? partitions.get(at) : row[at]));
    const isIndex = index.length === 1 && index[0] === at;
    const profile = profileOf({ at, name: names[at], cells, leads: place === 0, isIndex });
    const holdsSeparator =
      listSeparator !== undefined && place > 0 && profile.values.some((text) => text.includes(listSeparator));
    // `4,5` is a list, once commas are said to separate items.
    return holdsSeparator && !isMeasureName(profile.name)
      ? { ...profile, list: true, flaw: undefined }
      : profile;
  });
  return {
    columns,
    partitions: columns.filter(({ at }) => partitions.has(at)),
    // A table does not start with two columns that only move up once its weights or times are taken out.
    ordered: ordered && !values.some((at) => at >= 0 && at < order[1]),
    rowIsNode: listSeparator !== undefined || tokens !== undefined,
  };
}

/** The position of the column that an option names. */
export function locate(
  { file, names }: NamedTable,
  flag: string,
  column?: string | number,
): number | undefined {
  if (column === undefined) return undefined;
  const at = typeof column === 'number' ? column - 1 : indexOfName(names, column);
  if (at >= 0 && at < names.length) return at;
  const fail = (cause: string) =>
    new InputError(`${file.reading.name}: ${flag} is ${JSON.stringify(column)}, but ${cause}`);
  if (typeof column === 'number') throw fail(`the file has ${counted(names.length, 'column')}`);
  const named = names.some((name) => name !== '');
  throw fail(
    named ? `the columns are ${listed(names.map(quoted))}` : 'the columns have no names; give a number',
  );
}
