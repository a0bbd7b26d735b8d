/** Debezium's change events. No row is remembered, so an edge can be withdrawn only if the event names it. */
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../schemas/errors.js';
import type { NodeChange } from '../../schemas/records.js';
import {
  attempt,
  deletionOf,
  fieldOf,
  type Fields,
  hasField,
  insertionOf,
  isObject,
  namesAnEdge,
  type Effect,
} from './row.js';

const lacksOldRow = (event: string) =>
  `the ${event} lacks the old row, whose edge stays in the graph: have the database log whole rows (PostgreSQL: REPLICA IDENTITY FULL)`;

// What PostgreSQL's connector sends for a long value that an update left alone: in text, and in
// lists of text, of integers and of UUIDs.
const UNCHANGED = '__debezium_unavailable_value';
const UNCHANGED_FORMS = [
  UNCHANGED,
  [...Buffer.from(UNCHANGED)].join(),
  'b68a35a7-17ad-35b3-af2a-ae46edb4545a',
];

// A JSON number may arrive here as its text.
const STAND_INS: readonly unknown[] = [undefined, null, '', 0, 0n, '0', '0.0'];

export function readEvent(event: unknown, key: unknown, fields: Fields): Effect {
  const { op, before, after } = isObject(event) ? event : ({} as Record<string, unknown>);
  switch (op) {
    case 'r':
    case 'c':
      return { changes: inserted(after, fields) };
    case 'u':
      return readUpdate(before, after, key, fields);
    case 'd': {
      const old = namesAnEdge(key, fields) ? key : before;
      if (!isOldRow(old, key, fields)) throw new InputError(lacksOldRow('delete'));
      return { changes: deleted(old, fields) };
    }
    case 'm':
      return { changes: [] };
    case 't':
      throw new InputError('a truncate names no rows, so their edges stay in the graph');
    default:
      throw new InputError('not a Debezium event: "op" must be one of r, c, u, d, t, m');
  }
}

/** A tombstone repeats the delete before it, which compaction may have dropped. */
export function readTombstone(key: unknown, fields: Fields): Effect {
  return { changes: namesAnEdge(key, fields) ? deleted(key, fields) : [] };
}

function readUpdate(before: unknown, after: unknown, key: unknown, fields: Fields): Effect {
  const dimension = fieldOf(after, fields.dimensionField);
  const leftAlone = isUnchanged(dimension);
  // A new key comes as a delete and a create, so in an update whatever is in the key is as it was.
  const sameEdge =
    hasField(key, fields.nodeField) &&
    (leftAlone || Array.isArray(dimension) || hasField(key, fields.dimensionField));
  const added = attempt(() => ({ changes: leftAlone ? [] : inserted(after, fields) }));
  if (sameEdge) return added;
  if (leftAlone || !namesAnEdge(before, fields) || !isOldRow(before, key, fields))
    return { ...added, fault: added.fault ?? lacksOldRow('update') };
  // Each row counts by itself. An old one with a bad id gave no edge, and the update may be what mends it.
  const [withdrawn, kept] = [before, after].map(
    (row) => attempt(() => ({ changes: deleted(row, fields) })).changes,
  );
  return isDeepStrictEqual(withdrawn, kept) ? added : { ...added, changes: [...withdrawn, ...added.changes] };
}

function isUnchanged(value: unknown): boolean {
  if (Array.isArray(value))
    return (
      value.length <= UNCHANGED.length &&
      UNCHANGED_FORMS.includes(value.map((item) => (isObject(item) ? '' : String(item))).join())
    );
  return value === UNCHANGED;
}

/**
 * Where the log holds only the key, Debezium fills the other columns with null, 0 or "", which look
 * like data. One real value outside the key shows that the row is whole.
 */
function isOldRow(row: unknown, key: unknown, { nodeField, dimensionField }: Fields): boolean {
  const needed = Array.isArray(fieldOf(row, dimensionField)) ? [nodeField] : [nodeField, dimensionField];
  const isReal = (name: string) => !STAND_INS.includes(fieldOf(row, name));
  if (!isObject(key)) return needed.every(isReal);
  const outsideKey = needed.filter((name) => !hasField(key, name));
  return outsideKey.length === 0 || outsideKey.some(isReal);
}

/** As in SQL, a row with a NULL is no edge. */
function hasNull(row: unknown, { nodeField, dimensionField }: Fields): boolean {
  return fieldOf(row, nodeField) === null || fieldOf(row, dimensionField) === null;
}

function inserted(row: unknown, fields: Fields): NodeChange[] {
  return hasNull(row, fields) ? [] : [insertionOf(row, fields)];
}

function deleted(row: unknown, fields: Fields): NodeChange[] {
  return hasNull(row, fields) ? [] : [deletionOf(row, fields)];
}
