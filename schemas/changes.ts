/** A change to the graph as users send it: to `watch`, to the library and to a job's changes topic. */
import * as z from 'zod/mini';
import { InputError, messageOf } from './errors.js';
import { parseExactJson } from './exact-json.js';
import { idFault } from './ids.js';
import { MAX_SET_SIZE } from './limits.js';
import type { CheckedChange } from './records.js';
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

/** Under a window a change's time is read. Where there is no other time to take, an edge must bring one. */
export type Timing = 'ignored' | 'optional' | 'required';

/** Checks a change, and turns numeric ids into text. The InputError names the field and the cause. */
export function parseChange(value: unknown, timing: Timing = 'ignored'): CheckedChange {
  const parsed = parseUntimed(value);
  if (timing === 'ignored') return parsed;
  const { time = null } = value as { time?: unknown };
  if (time === null && timing === 'required' && (parsed.op === 'add' || parsed.op === 'set'))
    throw new InputError('"time" is missing, and under a window an edge needs one');
  try {
    return time === null ? parsed : { ...parsed, time: parseTime(time) };
  } catch (error) {
    throw new InputError(`"time" ${messageOf(error)}`);
  }
}

function parseUntimed(value: unknown): CheckedChange {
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
export function parseChangeLine(text: string, timing?: Timing): CheckedChange {
  return parseChange(parseExactJson(text), timing);
}
