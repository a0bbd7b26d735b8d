/** A change to the graph as users send it: to `watch`, to the library and to a job's changes topic. */
import * as z from 'zod/mini';
import { withSide, withTokens, withWeights } from './change-fields.js';
import { InputError, messageOf } from './errors.js';
import { parseExactJson } from './exact-json.js';
import { idFault } from './ids.js';
import { MAX_SET_SIZE } from './limits.js';
import type { CheckedChange, NodeChange } from './records.js';
import { parseTime } from './times.js';

const id = z.pipe(
  z.custom((value) => idFault(value) === undefined, { error: ({ input }) => idFault(input) }),
  z.transform(String),
);

// The size is checked first, so that an oversized list is not walked.
const dimensions = z.pipe(
  z
    .custom<unknown[]>(Array.isArray, { error: 'must be a list of ids' })
    .check(z.maxLength(MAX_SET_SIZE, { error: `has more than the limit of ${MAX_SET_SIZE} ids` })),
  z.array(id),
);

// Other fields are ignored. These are not: a `delete` that names a dimension
// was probably meant as a `remove`, and would lose the whole node.
const absent = (hint: string) => z.optional(z.null({ error: `does not belong in this change: ${hint}` }));
const onlyForEdges = absent('"add" and "remove" take a dimension');
const onlyForSets = absent('"set" takes dimensions');

const onlyForNodes = absent('"delete-dimension" is for every node, and "remove" for one');

const change = z.discriminatedUnion(
  'op',
  [
    z.object({ op: z.enum(['add', 'remove']), node: id, dimensions: onlyForSets, dimension: id }),
    z.object({ op: z.literal('set'), node: id, dimension: onlyForEdges, dimensions }),
    z.object({ op: z.literal('delete'), node: id, dimension: onlyForEdges, dimensions: onlyForSets }),
    z.object({
      op: z.literal('delete-dimension'),
      node: onlyForNodes,
      dimensions: onlyForSets,
      dimension: id,
    }),
  ],
  { error: 'must be one of add, remove, set, delete, delete-dimension' },
);

/** Which of a change's further fields are read. The others are ignored. */
export interface ChangeRules {
  /** Under a window a change's time is read. Where there is no other time to take, an edge must bring one. */
  readonly time?: 'optional' | 'required';
  readonly weighted?: boolean;
  readonly twoSided?: boolean;
  readonly undirected?: boolean;
  /** Dimensions are text, and this gives a text's tokens. */
  readonly tokensOf?: (text: string) => string[];
}

type Fields = Partial<
  Record<
    'op' | 'node' | 'dimension' | 'time' | 'side' | 'text' | 'dimensions' | 'weight' | 'weights',
    unknown
  >
>;

/** Checks a change, and turns numeric ids into text. The InputError names the field and the cause. */
export function parseChange(value: unknown, rules: ChangeRules = {}): CheckedChange {
  const fields = Object(value) as Fields;
  const change = parseText(fields, rules) ?? soundEdge(fields) ?? parseIds(value);
  if (change.op === 'delete-dimension') {
    if (rules.twoSided && (fields.side ?? null) !== null)
      throw new InputError('"side" does not belong in this change: "delete-dimension" is for both sides');
    return timed(change, fields, rules);
  }
  if (change.op === 'set' && rules.undirected && rules.time)
    throw new InputError('a "set" cannot be mirrored under a window: send "add" and "remove"');
  const weighed = rules.weighted ? withWeights(change, fields) : change;
  const tokenized = rules.tokensOf ? withTokens(weighed, rules.tokensOf) : weighed;
  return timed(withSide(tokenized, fields.side, rules.twoSided), fields, rules);
}

/** A `set` with a text. That may be empty, or longer than an id. */
function parseText(fields: Fields, { tokensOf }: ChangeRules): NodeChange | undefined {
  const { op, text = null, dimensions = null } = fields;
  if (text === null || (!tokensOf && (op !== 'set' || dimensions !== null))) return undefined;
  if (!tokensOf) throw new InputError('"text" needs the option tokens, which says how to cut it');
  if (op !== 'set' || dimensions !== null)
    throw new InputError('"text" belongs in a "set", in place of "dimensions"');
  if (typeof text !== 'string') throw new InputError('"text" must be text');
  const { node } = parseIds({ ...fields, dimensions: [] }) as NodeChange;
  return { op, node, dimensions: [text] };
}

function timed(change: CheckedChange, { time = null }: Fields, rules: ChangeRules): CheckedChange {
  if (time === null && rules.time === 'required' && (change.op === 'add' || change.op === 'set'))
    throw new InputError('"time" is missing, and under a window an edge needs one');
  try {
    return time === null || rules.time === undefined ? change : { ...change, time: parseTime(time) };
  } catch (error) {
    throw new InputError(`"time" ${messageOf(error)}`);
  }
}

/** Nearly every change is one sound edge, and checking that by the schema would cost a tenth of applying it. */
function soundEdge({ op, node, dimension, dimensions }: Fields): NodeChange | undefined {
  if ((op !== 'add' && op !== 'remove') || dimensions !== undefined) return undefined;
  if (typeof node !== 'string' || typeof dimension !== 'string') return undefined;
  return (idFault(node) ?? idFault(dimension)) === undefined ? { op, node, dimension } : undefined;
}

function parseIds(value: unknown): CheckedChange {
  const result = z.safeParse(change, value);
  if (!result.success) {
    const [{ path, message }] = result.error.issues;
    if (path.length === 0) throw new InputError('a change must be an object with an "op" and a "node"');
    const item = path.length > 1 ? `item ${Number(path[1]) + 1} of ` : '';
    throw new InputError(`${item}"${String(path[0])}" ${message}`);
  }
  const { data } = result;
  if (data.op === 'set') return { op: data.op, node: data.node, dimensions: data.dimensions };
  if (data.op === 'delete-dimension') return { op: data.op, dimension: data.dimension };
  if (data.op === 'delete') return { op: data.op, node: data.node };
  return { op: data.op, node: data.node, dimension: data.dimension };
}

/** A change from its JSON text. A numeric id keeps every digit. */
export function parseChangeLine(text: string, rules?: ChangeRules): CheckedChange {
  return parseChange(parseExactJson(text), rules);
}
