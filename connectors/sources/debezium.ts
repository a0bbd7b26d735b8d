/** Debezium's change events. */
import { InputError } from '../../schemas/errors.js';
import type { Source } from '../../schemas/options/source.js';
import type { RowChange, TableRow } from '../../schemas/row-events.js';
import { parseDocument } from './documents.js';
import { fieldOf, hasField, isObject, namesAnEdge, type Effect, type Fields } from './row.js';
import {
  canonical,
  hashOf,
  kindOfKey,
  leftAlone,
  newRowOf,
  oldRowOf,
  textOfKey,
  type Key,
  type NewRow,
} from './table-rows.js';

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

const OPS = new Map<unknown, RowChange['op']>([
  ['r', 'snapshot'],
  ['c', 'insert'],
  ['u', 'update'],
  ['d', 'delete'],
]);

/** The fields of an event's `source` in which the connectors give its place in the database's log. */
const PLACE = ['lsn', 'file', 'pos', 'commit_lsn', 'scn'];

export function readEvent(event: unknown, key: Key, source: Source): Effect<RowChange> {
  const envelope = isObject(event) ? event : {};
  const op = OPS.get(envelope.op);
  if (envelope.op === 'm') return { changes: [] };
  if (envelope.op === 't') throw new InputError('a truncate names no rows, so their edges stay in the graph');
  if (op === undefined) throw new InputError('not a Debezium event: "op" must be one of r, c, u, d, t, m');
  const isDocument =
    fieldOf(envelope, 'source.connector') === 'mongodb' || typeof envelope.after === 'string';
  const [old, row] = [envelope.before, envelope.after].map((part) =>
    typeof part === 'string' ? parseDocument(part) : part,
  );
  if (op !== 'delete' && !isObject(row))
    throw new InputError(
      `the ${op} lacks the new row${isDocument ? ': set capture.mode to change_streams_update_full' : ''}`,
    );

  const isChange = op === 'update' || op === 'delete';
  const named =
    op === 'delete' && namesAnEdge(key.data, source) && !isOldRow(old, key.data, source) ? key.data : old;
  const before = isChange && isOldRow(named, key.data, source) ? oldRowOf(named, key, source) : null;
  const { after = null, time, fault } = op === 'delete' ? {} : rowAfter(row, key, source);
  const change = { op, origin: isChange ? 0 : originOf(op, envelope.source, after), before, after, time };
  if (key.bytes === null) return { fault, ...withoutKey(change) };

  const isUnique = isDocument || [before, after].some((part) => part?.holds === 'set');
  const keyKind = isUnique ? 'unique' : kindOfKey(key, source);
  // Under the default replica identity, a column that is no part of the primary key is made up even in the record's key.
  const isMadeUp = keyKind === 'edge' && op === 'delete' && Object.values(key.data as object).some(isStandIn);
  return { changes: [{ ...change, key: textOfKey(key), keyKind, before: isMadeUp ? null : before }], fault };
}

function rowAfter(row: unknown, key: Key, fields: Fields): NewRow {
  return isUnchanged(fieldOf(row, fields.dimensionField))
    ? leftAlone(row, fields)
    : newRowOf(row, key, fields);
}

function originOf(op: RowChange['op'], source: unknown, after: TableRow | null): number {
  const place = PLACE.map((name) => fieldOf(source, name) ?? null);
  // An incremental snapshot runs beside the changes, and may list only some rows.
  if (place.every((part) => part === null) || fieldOf(source, 'snapshot') === 'incremental') return 0;
  return (hashOf(op === 'insert' ? [place, after?.id] : place) >>> 2) + 1;
}

/** A table without a key is keyed by its edges, so an update may be a delete under one key and an insert under another. */
function withoutKey(change: Omit<RowChange, 'key' | 'keyKind'>): Effect<RowChange> {
  const { op, before, after } = change;
  const keyOf = (row: TableRow) =>
    row.holds === 'edges'
      ? ({ key: canonical([row.node, ...row.dimensions]), keyKind: 'edge' } as const)
      : ({ key: canonical([row.node]), keyKind: 'unique' } as const);
  const changes: RowChange[] = [];
  if (after && before && keyOf(after).key === keyOf(before).key)
    return { changes: [{ ...change, ...keyOf(after) }] };
  if (before) changes.push({ ...change, ...keyOf(before), op: 'delete', after: null });
  if (after) changes.push({ ...change, ...keyOf(after), op: op === 'update' ? 'insert' : op, before: null });
  if (before || (op !== 'update' && op !== 'delete')) return { changes };
  return { changes, fault: `the ${op} has neither a key nor the old row, whose edge stays in the graph` };
}

const isStandIn = (value: unknown) => STAND_INS.includes(value);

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
  if (!hasField(row, nodeField) || !hasField(row, dimensionField)) return false;
  const needed = Array.isArray(fieldOf(row, dimensionField)) ? [nodeField] : [nodeField, dimensionField];
  const isReal = (name: string) => !isStandIn(fieldOf(row, name));
  if (!isObject(key)) return needed.every(isReal);
  const outsideKey = needed.filter((name) => !hasField(key, name));
  return outsideKey.length === 0 || outsideKey.some(isReal);
}
