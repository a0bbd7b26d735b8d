/** What JSON Lines and Parquet share: fields with names and types, of which one may be a list. */
import type { EdgeCollector } from '../../../pipeline/similarity/sets/edge-collector.js';
import { InputError } from '../../../schemas/errors.js';
import { idFault } from '../../../schemas/ids.js';
import { listed, quoted } from '../../wording.js';
import { indexOfName, NAME_PAIRS } from '../detect/column-names.js';
import { chooseColumns, type ChosenColumns, FIRST_TWO, selfNamedColumns } from '../detect/columns.js';
import type { GraphFile } from './context.js';

interface Fields extends ChosenColumns {
  /** Neither their names nor their types told the fields apart. */
  readonly byPosition: boolean;
}

/** `lists` has the positions of the fields that hold lists. */
export function chooseFields(file: GraphFile, names: readonly string[], lists: readonly number[]): Fields {
  if (names.length < 2) {
    const found = names.length === 0 ? 'none' : `only ${listed(names.map(quoted))}`;
    throw new InputError(
      `${file.reading.name}: a node and a dimension take two fields, but there is ${found}`,
    );
  }
  const pair = NAME_PAIRS.map(([node, dimension]) => ({
    node: indexOfName(names, node),
    dimension: indexOfName(names, dimension),
  })).find(({ node, dimension }) => node >= 0 && dimension >= 0);
  const withList = lists.length === 1 ? { node: lists[0] === 0 ? 1 : 0, dimension: lists[0] } : undefined;
  const evident = selfNamedColumns(names) ?? pair ?? withList;
  const columns = chooseColumns(file, { width: names.length, names, usual: evident ?? FIRST_TWO });
  return { ...columns, byPosition: evident === undefined };
}

/** Adds a record's edges, all or none. Returns why not, if it cannot. */
export function addRecord(
  edges: EdgeCollector,
  node: unknown,
  dimension: unknown,
  valueOf: (index: number) => unknown,
): string | undefined {
  if (Array.isArray(node) && Array.isArray(dimension)) return 'the node and the dimension are both lists';
  const fault = faultOf('node', node) ?? faultOf('dimension', dimension) ?? edges.values.read(valueOf);
  if (fault !== undefined) return fault;
  if (Array.isArray(dimension)) for (const id of dimension) edges.addText(String(node), String(id));
  else if (Array.isArray(node)) for (const id of node) edges.addText(String(id), String(dimension));
  else edges.addText(String(node), String(dimension));
  return undefined;
}

function faultOf(role: string, value: unknown): string | undefined {
  if (!Array.isArray(value)) {
    const fault = idFault(value ?? undefined);
    return fault && `the ${role} ${fault}`;
  }
  const at = value.findIndex((id) => idFault(id) !== undefined);
  return at < 0 ? undefined : `${role} ${at + 1} of the list ${idFault(value[at]) ?? ''}`;
}
