/** The cells of a table with a column for each dimension. */
import { InputError } from '../../../schemas/errors.js';
import { numberIn } from '../../../schemas/weights.js';
import type { GraphFile } from '../formats/context.js';
import { isAmountName, isKnownName, isRoleName } from './names.js';
import type { Profile } from './profile.js';

const YES = /^(true|t|yes|y|x|wahr|vrai)$/i;
const NO = /^(|false|f|no|n|falsch|faux|na|n\/a|nan|null|none|[?-])$/i;

/** A cell's number: 0 where there is no edge, and NaN for what is neither a number nor a yes or a no. */
export function cellValue(cell: unknown): number {
  if (cell === '0' || cell === null || cell === undefined || Number.isNaN(cell)) return 0;
  if (typeof cell === 'boolean') return Number(cell);
  const number = numberIn(cell);
  if (!Number.isNaN(number) || typeof cell !== 'string') return number;
  if (NO.test(cell)) return 0;
  return YES.test(cell) ? 1 : NaN;
}

const isBinary = (values: readonly number[]) => values.every((value) => value === 0 || value === 1);

function looksLikeMatrix([labels, ...cells]: readonly Profile[]): boolean {
  if (cells.length < 2 || isRoleName(cells[0].name) || isAmountName(cells[1].name)) return false;
  // A first row that was not taken for a header may be one all the same.
  const valuesOf = ({ name, values }: Profile) => values.slice(name === '' ? 1 : 0).map(cellValue);
  const rows = valuesOf(labels).length;
  const numbers = cells.flatMap(valuesOf);
  if (rows < 2 || numbers.some(Number.isNaN)) return false;
  const zerosIn = (values: readonly number[], columns: number) =>
    1 - values.filter((value) => value !== 0).length / (rows * columns);
  const binary = isBinary(numbers);
  if (zerosIn(numbers, cells.length) < (binary ? Number.MIN_VALUE : 0.2)) return false;
  if (!binary && isKnownName(cells[0].name)) return false;
  if (cells.length > 3) return true;
  const eachNodeOnce = labels.distinct === labels.values.length;
  const named = labels.name !== '' || Number.isNaN(cellValue(cells[0].values[0]));
  if (named) return eachNodeOnce || binary;
  // Three or four columns of small numbers may be a tiny graph with weights.
  return (
    binary &&
    zerosIn(valuesOf(cells[0]), 1) > 0 &&
    (eachNodeOnce || (cells.length > 2 && isBinary(valuesOf(labels))))
  );
}

/** Read as edges, a one-hot or pivoted table would make all nodes with the same first cell equal. */
export function refuseMatrix({ reading }: GraphFile, columns: readonly Profile[]): void {
  if (!looksLikeMatrix(columns)) return;
  throw new InputError(
    `${reading.name} looks like a table with a column for each dimension; read it with --format matrix`,
  );
}
