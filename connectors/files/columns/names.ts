/** What people call their columns. */

const words = (text: string) => new Set(text.split(/\s+/));

/** Words that name a column, and hardly ever a node or a dimension. */
const ROLES = words(`node dimension neighbor neighbour vertex source target src dst dest destination from to
  user username item customer product visitor member follower followee voter id uid iid sku asin isbn
  name feature attribute element entity subject object col column field`);

/** Words that name a column as often as a thing. They mark a header only in company. */
const THINGS = words(`account actor album article artist author basket book candidate category cited citing
  client code doc document film friend game genre group head index ingredient invoice key keyword label left
  link movie no number order page paper parent child person playlist query receiver recipe right row sender
  session set shopper song start end stock student course tag tail term title token topic track transaction
  url value video word`);

/** Words for what describes an edge, and is neither of its ends. */
const MEASURES = words(`rating score weight time timestamp ts date datetime count quantity qty price amount
  overlap similarity`);

/** Words that end the name of a number or a date, such as `play_count`, but may also name a thing. */
const AMOUNTS =
  words(`${[...MEASURES].join(' ')} ratings stars plays playcount clicks views visits listens purchases
  votes hits times counts cnt n num freq frequency total sum mean avg size units confidence strength duration
  seconds minutes hours rank overall`);
const TIMES = words(
  'time timestamp ts date datetime dat dt day week month year hour at when created updated',
);

/** Words that end the name of a column with a few labels, such as `event_type`. */
const LABELS = words(
  'type kind event action behavior behaviour status state gender sex channel device split',
);

/** Words that end the name of a column of prose. */
const PROSE = words('review comment note notes description text summary body');

/** Who acts. Where the order of columns is unknown, this one is the node. */
const PEOPLE = words(
  'user username uid customer visitor member client shopper reviewer follower voter person',
);

/** The usual pairs of names, node first. */
const NAME_PAIRS = [
  ['source', 'target'],
  ['src', 'dst'],
  ['from', 'to'],
  ['user', 'item'],
  ['user_id', 'item_id'],
] as const;

/** `FromNodeId`, `from_node_id` and `fromnodeid` all end in `id`. */
function wordsOf(name: string): string[] {
  const spaced = name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  const parts = spaced.split(/[\s_.:#%()-]+|(?<=[a-z])[12]$/).filter((part) => part !== '');
  return parts.flatMap((part) => {
    const stem = /^(.+?)(id|s)$/.exec(part);
    if (!stem || !(ROLES.has(stem[1]) || THINGS.has(stem[1]))) return [part];
    return stem[2] === 'id' ? [stem[1], 'id'] : [stem[1]];
  });
}

export function isMeasureName(name: string): boolean {
  const parts = wordsOf(name);
  return parts.length > 0 && parts.every((word) => MEASURES.has(word));
}

const endsIn = (known: ReadonlySet<string>) => (name: string) => known.has(wordsOf(name).at(-1) ?? '');

export const isIdName = endsIn(words('id uid iid uuid sku asin isbn'));
export const isTimeName = endsIn(TIMES);
export const isLabelName = endsIn(LABELS);
export const isProseName = endsIn(PROSE);
export const isAmountName = (name: string) => endsIn(AMOUNTS)(name) || /^(n|num)[_ ]/i.test(name);
export const isPersonName = (name: string) => PEOPLE.has(wordsOf(name).at(0) ?? '');

/** What pandas, R and Spark call the column that only labels the rows. */
export function isRowLabelName(name: string): boolean {
  return /^(|Unnamed: 0(\.\d+)?|__index_level_\d+__|__null_dask_index__|_c0|\.\.\.1)$/.test(name);
}

/** The name of a table's own key. */
export function isRowKeyName(name: string): boolean {
  return /^(id|index|row|no\.?|#|(review|rating|event|row|line|log|record|interaction)[_ ]?id)$/i.test(name);
}

/** Such as `user_id` and `user_name`. */
export function nameOneThing(one: string, other: string): boolean {
  return wordsOf(one).length > 1 && wordsOf(one).at(0) === wordsOf(other).at(0);
}

/** The positions of columns called `node` and `dimension`. */
export function selfNamedPair(names: readonly string[]): readonly [number, number] | undefined {
  const node = indexOfName(names, 'node');
  const dimension = ['dimension', 'dimensions'].map((name) => indexOfName(names, name)).find((at) => at >= 0);
  return node >= 0 && dimension !== undefined ? [node, dimension] : undefined;
}

/** The positions of a usual pair of names, however their words are joined. */
export function usualPair(names: readonly string[]): readonly [number, number] | undefined {
  const find = (wanted: string) => {
    const exact = indexOfName(names, wanted);
    // Beside `user_id`, a column `userId` is as clear. RecBole writes `user_id:token`.
    const spelled = (name: string) => name.replace(/:token$|[\s_-]/g, '').toLowerCase();
    return exact >= 0 ? exact : names.findIndex((name) => spelled(name) === spelled(wanted));
  };
  return NAME_PAIRS.map(([node, dimension]) => [find(node), find(dimension)] as const).find(
    (pair) => !pair.includes(-1),
  );
}

export function isRoleName(name: string): boolean {
  const parts = wordsOf(name);
  return (
    (parts.at(-1) === 'id' && !/\d/.test(name)) ||
    (isKnownName(name) && parts.some((word) => ROLES.has(word)))
  );
}

export function isKnownName(name: string): boolean {
  const parts = wordsOf(name);
  const isKnown = (word: string) => ROLES.has(word) || THINGS.has(word) || MEASURES.has(word);
  return parts.length > 0 && (parts.every(isKnown) || (parts.at(-1) === 'id' && !/\d/.test(name)));
}

/** The position of a column, in any letter case unless one has the very name; -1 if there is none. */
export function indexOfName(names: readonly string[], name: string): number {
  const fold = (text: string) => text.trim().normalize().toLowerCase();
  const exact = names.indexOf(name);
  return exact >= 0 ? exact : names.findIndex((other) => fold(other) === fold(name));
}
