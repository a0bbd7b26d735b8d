/** A keyed record as an event of a table's row. */
import { hashBytes, hashText } from '../../pipeline/similarity/ids/hash.js';
import { InputError } from '../../schemas/errors.js';
import type { Source } from '../../schemas/options/source.js';
import { SHAPE_LENGTH, type KeyKind, type RowChange, type TableRow } from '../../schemas/row-events.js';
import { numberIn } from '../../schemas/weights.js';
import {
  fieldOf,
  hasField,
  insertionOf,
  isObject,
  namesAnEdge,
  nodeOf,
  valuesOf,
  type Effect,
  type Fields,
} from './row.js';
import { isDeleted } from './rows.js';

/** A record's key: its bytes, and what they decode to, if they do. */
export interface Key {
  readonly bytes: Buffer | null;
  readonly data: unknown;
}

/** The same for a number however it was decoded: JSON gives text, and Avro a bigint. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) =>
    typeof part === 'bigint' || typeof part === 'number' ? String(part) : part,
  );
}

export function hashOf(value: unknown, seed = 0): number {
  const bytes = Buffer.from(canonical(value ?? null));
  return hashBytes(bytes, 0, bytes.length, seed);
}

function idOfRow(row: unknown): string {
  const bytes = Buffer.from(canonical(row ?? null));
  const shape = hashText(Object.keys(row ?? {}).join(), 0)
    .toString(36)
    .padStart(SHAPE_LENGTH, '0')
    .slice(-SHAPE_LENGTH);
  const values =
    hashBytes(bytes, 0, bytes.length, 1) * 2 ** 19 + (hashBytes(bytes, 0, bytes.length, 2) >>> 13);
  return shape + values.toString(36);
}

/** By its values, so that it outlives a change of schema or converter. */
export function textOfKey({ bytes, data }: Key): string {
  if (data === undefined || data === null) return bytes?.toString('base64') ?? '';
  return canonical(
    isObject(data)
      ? Object.keys(data)
          .sort()
          .map((name) => data[name])
      : [data],
  ).slice(1, -1);
}

export function kindOfKey({ data }: Key, source: Source): KeyKind {
  const ofEdge = [source.nodeField, source.dimensionField].filter((name) => hasField(data, name)).length;
  if (isObject(data) && Object.keys(data).length <= ofEdge) return ofEdge === 2 ? 'edge' : 'node';
  return source.compacted ? 'unique' : 'primary';
}

function withoutEdge(row: unknown): TableRow {
  return { id: idOfRow(row), node: '', dimensions: [], holds: 'edges', weight: 1 };
}

/** As in SQL, a row with a NULL is no edge. A list is the node's whole set, if nothing but the node identifies the row. */
function tableRowOf(row: unknown, key: Key, fields: Fields): TableRow {
  if (fieldOf(row, fields.nodeField) === null || fieldOf(row, fields.dimensionField) === null)
    return withoutEdge(row);
  const change = insertionOf(row, fields);
  const known = { id: idOfRow(row), node: change.node, weight: 1 };
  if (change.op === 'add')
    return { ...known, dimensions: change.tokens ?? [change.dimension], holds: 'edges' };
  const isSet =
    key.bytes === null ||
    (hasField(key.data, fields.nodeField) && Object.keys(key.data as object).length === 1);
  return {
    ...known,
    dimensions: change.op === 'set' ? change.dimensions : [],
    holds: isSet ? 'set' : 'edges',
  };
}

/** An old row with a bad id gave no edge. */
export function oldRowOf(row: unknown, key: Key, fields: Fields): TableRow {
  const weight = fields.weightField === undefined ? 1 : numberIn(fieldOf(row, fields.weightField));
  try {
    return { ...tableRowOf(row, key, fields), weight };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return withoutEdge(row);
  }
}

export interface NewRow {
  readonly after: TableRow;
  readonly time?: number;
  readonly fault?: string;
}

/** A new row with a bad field still replaces the old one, and is a dead letter too. A bad list leaves the old list. */
export function newRowOf(row: unknown, key: Key, fields: Fields): NewRow {
  try {
    return withValues(tableRowOf(row, key, fields), row, fields);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isList = Array.isArray(fieldOf(row, fields.dimensionField));
    return { ...(isList ? leftAlone(row, fields) : { after: withoutEdge(row) }), fault: error.message };
  }
}

/** A row that keeps the dimensions that it had. */
export function leftAlone(row: unknown, fields: Fields): NewRow {
  const node = nodeOf(row, fields);
  return withValues({ id: idOfRow(row), node, dimensions: [], holds: 'unchanged', weight: 1 }, row, fields);
}

/** With a bad weight or time it has no edges. It keeps its dimensions, which the update that mends it may leave out. */
function withValues(after: TableRow, row: unknown, fields: Fields): NewRow {
  if (after.node === '') return { after };
  try {
    const { weight = 1, time } = valuesOf(row, fields);
    return { after: { ...after, weight }, time };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { after: { ...after, weight: 0 }, fault: error.message };
  }
}

export function readTombstone(key: Key, source: Source): Effect<RowChange> {
  if (key.bytes === null) return { changes: [] };
  const before = namesAnEdge(key.data, source) ? oldRowOf(key.data, key, source) : null;
  const keyKind = source.format === 'table' ? 'unique' : kindOfKey(key, source);
  return { changes: [{ op: 'tombstone', key: textOfKey(key), keyKind, origin: 0, before, after: null }] };
}

/** Of the format `table`: each key has one row, the last. */
export function readTableRow(row: unknown, key: Key, source: Source): Effect<RowChange> {
  if (!isObject(row)) throw new InputError('a row must be an object with named fields');
  if (key.bytes === null) throw new InputError('a row of a table must have a key');
  if (isDeleted(row)) return readTombstone(key, source);
  const { fault, ...come } = newRowOf(row, key, source);
  return {
    changes: [{ op: 'insert', key: textOfKey(key), keyKind: 'unique', origin: 0, before: null, ...come }],
    fault,
  };
}
