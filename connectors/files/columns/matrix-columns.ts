import { InputError } from '../../../schemas/errors.js';
import { ID_TOO_LONG, idFault } from '../../../schemas/ids.js';
import { isInteger, isQuantity, shareOf } from '../detect/sample.js';
import type { GraphFile } from '../formats/context.js';
import { cellValue } from './matrix-cells.js';
import { isRoleName, isRowLabelName } from './names.js';
import { countsRows, textOf } from './profile.js';
import { labelOf, locate, type ColumnFacts, type NamedTable } from './table.js';

/** Which columns of a matrix are dimensions, and which one names the rows. */

export interface MatrixColumns extends NamedTable {
  /** Without a column of names, the rows are numbered. */
  readonly labels?: number;
  readonly cells: readonly number[];
}

/** What pandas and Excel call a pivot table's margins. */
export const isMarginName = (name: string) => /^(All|(Grand )?Total|TOTAL)$/.test(name);

export function chooseMatrixColumns(file: GraphFile, facts: ColumnFacts): MatrixColumns {
  const { graph, reading } = file;
  const { nodeColumn } = graph.options;
  const names = Array.from({ length: facts.width }, (_, at) =>
    facts.names ? (facts.names.at(at) ?? '') : String(at + 1),
  );
  const table = { file, names };
  const order = [...new Set([...(facts.index ?? []), ...names.keys()])];
  const holdsWords = (at: number) => shareOf(facts.rows, (row) => Number.isNaN(cellValue(row[at]))) > 0.5;
  // pandas's row numbers may stand before the names.
  const first =
    order.length > 1 &&
    isRowLabelName(names[order[0]]) &&
    !holdsWords(order[0]) &&
    plainlyNamesRows(facts, order[1])
      ? order[1]
      : order[0];
  const labels =
    typeof nodeColumn === 'string'
      ? locate(table, '--node-column', nodeColumn)
      : namesRows(facts, first)
        ? first
        : order.find(holdsWords);
  const hasMargin = (at: number) => at === order[order.length - 1] && isMarginName(names[at]);
  const isCell = (at: number) =>
    !holdsWords(at) &&
    !isRowLabelName(names[at]) &&
    !hasMargin(at) &&
    !(at === first && namesRows(facts, at));
  const others = order.filter((at) => at !== labels);
  const cells = others.filter(isCell);
  reading.ignoredColumns = others.filter((at) => !cells.includes(at)).map((at) => labelOf(table, at));
  if (others.some(hasMargin)) reading.warnings.push('its last column was left out as a total');
  if (cells.length === 0 && facts.rows.length > 0)
    throw new InputError(`${reading.name} is no matrix: no column holds numbers`);
  const overlong = cells.find((at) => idFault(names[at]) !== undefined);
  if (overlong !== undefined)
    throw new InputError(`${reading.name}: the name of column ${overlong + 1} ${ID_TOO_LONG}`);
  return { ...table, labels, cells };
}

function plainlyNamesRows({ names, rows }: ColumnFacts, at: number): boolean {
  const texts = rows.map((row) => textOf(row[at]));
  const values = texts.map(cellValue);
  const distinct = new Set(texts).size === texts.length;
  // Among distinct words, `x` and `y` are names too.
  if (shareOf(values, Number.isNaN) >= 0.5 || (distinct && texts.length > 2 && !texts.some(isQuantity)))
    return true;
  return isRoleName(names?.at(at) ?? '') && (distinct || values.some((value) => value > 1));
}

/** Whether a first column holds the rows' names, which may be numbers as the cells are. */
function namesRows(facts: ColumnFacts, at: number): boolean {
  const { names, rows, index } = facts;
  const name = names?.at(at);
  if (plainlyNamesRows(facts, at) || index?.includes(at) || (name !== undefined && isRowLabelName(name)))
    return true;
  const texts = rows.map((row) => textOf(row[at]));
  if (new Set(texts).size < texts.length || !texts.every(isInteger)) return false;
  if (name !== undefined && !isQuantity(name) && names?.slice(at + 1).every(isQuantity)) return true;
  const highest = Math.max(...texts.map(Number));
  const standsOut = rows.every((row) =>
    row.every((cell, column) => column === at || !(cellValue(cell) >= highest)),
  );
  return rows.length > 2 && (standsOut || countsRows(texts));
}
