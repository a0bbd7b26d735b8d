import { InputError } from '../../../schemas/errors.js';
import { counted, listed, quoted } from '../../wording.js';
import type { Columns } from '../formats/context.js';
import { refuseMatrix } from './matrix-cells.js';
import { indexOfName, isRoleName } from './names.js';
import { TELLING_ROWS, type Profile } from './profile.js';
import { applyRule, fitColumns, type Candidates, type Choice, type Ends } from './rule.js';
import { COLUMN_FLAGS, labelOf, type NamedTable } from './table.js';

/** Applies the rule to the columns that the options leave open, and turns its doubts into messages. */

export function assume(table: NamedTable, candidates: Candidates, given: Partial<Columns>): Columns {
  const { reading } = table.file;
  const choice = applyRule(candidates);
  const fit = fitColumns(candidates);
  const [usualNode, usualDimension] = usualEnds(candidates, choice, given).map(({ at }) => at);
  const node = given.node ?? (given.dimension === usualNode ? usualDimension : usualNode);
  const dimension = given.dimension ?? (node === usualDimension ? usualNode : usualDimension);
  const assumed = candidates.columns.filter(
    ({ at }) =>
      (at === node && given.node === undefined) || (at === dimension && given.dimension === undefined),
  );
  if (assumed.length === 2 && !choice.ends.some(({ list }) => list))
    refuseMatrix(table.file, candidates.columns);
  // One flag is enough if the other column is like an id, and the doubt was not about which of two it is.
  const settled = assumed.length === 1 && fit.includes(assumed[0]) && choice.doubt?.column.flaw !== undefined;
  if (choice.doubt && !settled) throw unclear(table, candidates, choice.doubt);
  if (choice.odd && assumed.includes(choice.odd)) {
    reading.warnings.push(
      `${labelOf(table, choice.odd.at)} ${choice.odd.flaw?.cause ?? ''}, but was read as an id; if that is right, say so with ${COLUMN_FLAGS}`,
    );
  }
  if (choice.passedOver && assumed.length === 2) {
    const ends = `${labelOf(table, node)} and ${labelOf(table, dimension)}`;
    reading.warnings.push(
      `${ends} were chosen by their names, not ${labelOf(table, choice.passedOver.at)}; ${COLUMN_FLAGS} choose others`,
    );
  }
  refuseFewAtEnd(table, candidates, assumed, { node, dimension });
  return { node, dimension };
}

/** The pair from which one flag takes the other column. */
function usualEnds(candidates: Candidates, { ends, doubt }: Choice, given: Partial<Columns>): Ends {
  const chosen = given.node ?? given.dimension;
  if (chosen === undefined) return ends;
  const usual = doubt?.likely ?? ends;
  if (!candidates.ordered || usual.some(({ at }) => at === chosen)) return usual;
  // A column that the rule passed over goes with its neighbour.
  const [first, second] = candidates.columns;
  const neighbour = chosen === first.at ? second : chosen === second.at ? first : undefined;
  return neighbour && fitColumns(candidates).includes(neighbour) ? [first, second] : usual;
}

/** A file that is sorted by its labels starts with one of them, and shows how few they are only at its end. */
function refuseFewAtEnd(
  table: NamedTable,
  candidates: Candidates,
  assumed: readonly Profile[],
  ends: Columns,
): void {
  const { graph } = table.file;
  const spare = candidates.columns.find(
    ({ at, flaw, name, numeric, distinct }) =>
      at !== ends.node &&
      at !== ends.dimension &&
      flaw === undefined &&
      distinct > 3 &&
      (!numeric || isRoleName(name) || distinct >= TELLING_ROWS),
  );
  if (spare === undefined || candidates.rowIsNode) return;
  for (const column of assumed.filter(({ name, list }) => !list && !isRoleName(name))) {
    // A few nodes with weights are an ordinary small graph.
    if (column.at === ends.node && spare.numeric && !isRoleName(spare.name)) continue;
    graph.atEnd.push(() => {
      const { count } = column.at === ends.node ? graph.edges.nodeIds : graph.edges.dimensionIds;
      if (count > 3 || graph.edges.edgeCount < TELLING_ROWS) return;
      const kept = candidates.columns.filter(
        ({ at }) => at !== column.at && (at === ends.node || at === ends.dimension),
      );
      const cause = `has only ${counted(count, 'different value')}`;
      throw unclear(table, candidates, { column, cause, likely: [kept[0], spare] });
    });
  }
}

function unclear(
  table: NamedTable,
  { columns }: Candidates,
  doubt: NonNullable<Choice['doubt']>,
): InputError {
  const shown = columns
    .toSorted((a, b) => a.at - b.at)
    .map(({ at, name, values }) => {
      const example = values.length > 0 ? `(such as ${quoted(values[0])})` : '';
      return [at + 1, name && quoted(name), example].filter((part) => part !== '').join(' ');
    });
  const spelled = ({ at, name }: Profile) =>
    /^[a-z_]\w*$/i.test(name) && indexOfName(table.names, name) === at ? name : at + 1;
  const [node, dimension] = doubt.likely?.map(spelled) ?? [];
  const flags = doubt.likely
    ? `two, as in --node-column ${node} --dimension-column ${dimension}`
    : `two with ${COLUMN_FLAGS}`;
  const cause = `${labelOf(table, doubt.column.at)} ${doubt.cause}`;
  return new InputError(
    `${table.file.reading.name}: ${cause}; the columns are ${listed(shown)}; choose ${flags}`,
  );
}
