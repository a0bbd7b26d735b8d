/**
 * The one rule for the node and the dimension of a table, whatever its format. Usual names decide, then a lone
 * list. Otherwise they are the first two columns, unless one of those is unlike an id.
 */
import { shareOf } from '../detect/sample.js';
import {
  isIdName,
  isKnownName,
  isPersonName,
  isRoleName,
  isRowKeyName,
  nameOneThing,
  selfNamedPair,
  usualPair,
} from './names.js';
import { TELLING_ROWS, type Profile } from './profile.js';

export type Ends = readonly [node: Profile, dimension: Profile];

export interface Choice {
  readonly ends: Ends;
  /** Why the rule is unsure, so that the user has to say. */
  readonly doubt?: { readonly column: Profile; readonly cause: string; readonly likely?: Ends };
  /** An end that is unlike an id, in a table that has nothing better. */
  readonly odd?: Profile;
  /** A column that is as like an id as the ends are, and comes before one of them. */
  readonly passedOver?: Profile;
}

export interface Candidates {
  /** In the order in which their author put them: an index first, and partition columns last. */
  readonly columns: readonly Profile[];
  readonly partitions: readonly Profile[];
  /** Whether `item,user` means that items are the nodes, as in a text table. A record's fields may be in any order. */
  readonly ordered: boolean;
  /** The dimension is a list or a text, so a row is a node, and its key may name it. */
  readonly rowIsNode: boolean;
}

export function applyRule(table: Candidates): Choice {
  const fit = fitColumns(table);
  return byName(table, fit) ?? byList(table, fit) ?? byPosition(table, fit);
}

/** A small graph has few ids, but a few small numbers are more often ratings. */
const mayBeId = ({ flaw, numeric }: Profile) => flaw === undefined || (flaw.kind === 'few' && !numeric);

/** Those that nothing rules out, given the others. */
export function fitColumns({ columns, rowIsNode }: Candidates): Profile[] {
  const keyStays = rowIsNode || columns.filter(mayBeId).length < 2;
  const possible = columns.filter(
    ({ flaw }) => flaw?.kind !== 'name' && flaw?.kind !== 'values' && (keyStays || flaw?.kind !== 'key'),
  );
  const spare = possible.slice(2).filter(({ flaw }) => flaw === undefined);
  return possible.filter((column, place) => {
    // Small numbers that would only move up into a column's place are no better than it.
    const leads = place < 2 && (!column.numeric || columns.indexOf(column) < 2);
    const partner = possible[place === 0 ? 1 : 0];
    if (column.flaw?.kind === 'few' || column.flaw?.kind === 'count')
      return leads && !spare.some((other) => outdoes(other, column, partner));
    return column.flaw?.kind !== 'hint' || rowIsNode || (leads && spare.length === 0);
  });
}

/** Whether a column is more like an id than one with few values is. */
function outdoes(rival: Profile, column: Profile, partner: Profile): boolean {
  if (isRoleName(rival.name) && !isKnownName(column.name)) return true;
  if (column.numeric && !rival.numeric && !partner.numeric) return !isLabelledBy(column, rival);
  if (column.flaw?.kind === 'count') {
    return (
      shareOf(column.values, (value) => Number(value) <= 3) >= 0.5 && rival.distinct > 2 * column.distinct
    );
  }
  const repeats = column.values.length / column.distinct;
  const telling = column.values.length >= TELLING_ROWS || (!rival.numeric && repeats >= 2);
  return telling && rival.distinct > column.distinct;
}

/** Whether each value always comes with the same text, as an id does with its title. */
function isLabelledBy({ values, distinct }: Profile, labels: Profile): boolean {
  return new Set(values.map((value, row) => `${value} ${labels.values[row]}`)).size === distinct;
}

function byName({ columns, ordered }: Candidates, fit: readonly Profile[]): Choice | undefined {
  const names = columns.map(({ name }) => name);
  const selfNamed = selfNamedPair(names);
  const pair = selfNamed ?? usualPair(names);
  if (pair === undefined) return undefined;
  const ends = [columns[pair[0]], columns[pair[1]]] as const;
  if (selfNamed) return { ends };
  if (ordered && pair[0] === 1 && pair[1] === 0) return { ends: [ends[1], ends[0]] };
  const isRival = (column: Profile) =>
    !ends.includes(column) && fit.includes(column) && isKnownName(column.name);
  return { ends, passedOver: columns.slice(0, 2).find(isRival) };
}

function byList({ columns }: Candidates, fit: readonly Profile[]): Choice | undefined {
  const lists = columns.filter(({ list }) => list);
  const others = columns.filter(({ list }) => !list);
  if (lists.length === 0 || others.length === 0) return undefined;
  const node = others.find((column) => fit.includes(column) || column.flaw?.kind === 'key') ?? others[0];
  const ends = [node, lists[0]] as const;
  if (lists.length === 1)
    return { ends, odd: fit.includes(node) || node.flaw?.kind === 'key' ? undefined : node };
  if (lists[0] === columns[1]) return undefined;
  return { ends, doubt: { column: lists[0], cause: 'is one of several with lists' } };
}

function byPosition(table: Candidates, fit: readonly Profile[]): Choice {
  const [first, second] = table.columns;
  const ends = oriented(table, first, second);
  const unfit = [first, second].find((column) => !fit.includes(column));
  if (unfit?.flaw === undefined) {
    const isLabels = ({ name, flaw, values }: Profile) =>
      flaw?.kind === 'few' && values.length >= TELLING_ROWS && name !== '' && !isKnownName(name);
    return { ends, doubt: rivalry(table, fit), odd: ends.find(isLabels) };
  }
  const { kind, cause } = unfit.flaw;
  if (fit.length < 2) {
    const refused = table.columns.length > 2 && kind === 'name';
    return refused ? { ends, doubt: { column: unfit, cause } } : { ends, odd: unfit };
  }
  const { likely, alone } = likeliest(table, fit);
  const evident =
    alone && likely?.every(({ name }) => isKnownName(name)) && (kind !== 'key' || isRowKeyName(unfit.name));
  return likely && evident ? { ends: likely } : { ends, doubt: { column: unfit, cause, likely } };
}

/** The two that are most like ids, if any two stand out. `alone` says that no others come near. */
function likeliest(table: Candidates, fit: readonly Profile[]): { likely?: Ends; alone?: boolean } {
  const isConstant = (column: Profile) => column.numeric && column.distinct === 1 && column.name === '';
  const varied = fit.filter((column, place) => place < 2 || !isConstant(column));
  const ids = fit.filter(({ name }) => isIdName(name));
  const pair = [ids, varied].find(({ length }) => length === 2);
  if (pair)
    return pair.some(({ numeric, flaw }) => numeric && flaw)
      ? {}
      : { likely: oriented(table, pair[0], pair[1]), alone: true };
  const [person, thing] = [true, false].map((wanted) =>
    ids.find(({ name }) => isPersonName(name) === wanted),
  );
  return person && thing ? { likely: [person, thing] } : {};
}

/** Whether a later column is more plainly an id than one of the first two is. */
function rivalry(table: Candidates, fit: readonly Profile[]): Choice['doubt'] {
  const [first, second] = table.columns;
  const isPartition = (column: Profile) => table.partitions.includes(column);
  const isVague = ({ name }: Profile) =>
    !isRoleName(name) || (name === second.name && nameOneThing(name, first.name));
  const vague = [second, first].find(isVague);
  if (vague === undefined || vague.name === '' || vague.list || table.rowIsNode) return undefined;
  const kept = vague === first ? second : first;
  const rival = fit.slice(2).find((column) => {
    if (isPartition(column)) return isRoleName(column.name) || (vague.numeric && !isKnownName(vague.name));
    return isIdName(column.name) && isRoleName(kept.name);
  });
  if (rival === undefined) return undefined;
  return { column: rival, cause: 'looks like an id too', likely: oriented(table, kept, rival) };
}

/** A partition column has lost its place. It is the node, unless the other column names people. */
function oriented({ partitions }: Candidates, one: Profile, other: Profile): Ends {
  const leads = partitions.includes(other) && !partitions.includes(one) && !isPersonName(one.name);
  return leads ? [other, one] : [one, other];
}
