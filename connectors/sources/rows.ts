/** A topic of plain rows. */
import { InputError } from '../../schemas/errors.js';
import type { NodeChange } from '../../schemas/records.js';
import {
  deletionOf,
  hasField,
  insertionOf,
  isObject,
  namesAnEdge,
  nodeOf,
  valuesOf,
  type Fields,
} from './row.js';

/** Read as a row, each of these would add what it means to take away. */
const CHANGE_OPS = ['remove', 'delete', 'delete-dimension', 'deleteDimension'];

export function changeOfRow(row: unknown, fields: Fields): NodeChange {
  if (!isObject(row)) throw new InputError('a row must be an object with named fields');
  if (typeof row.op === 'string' && CHANGE_OPS.includes(row.op) && fields.nodeField === 'node')
    throw new InputError(
      `this is a change with the "op" ${row.op}, and not a row: send it to the job's changes topic`,
    );
  if (isDeleted(row)) return deletionOf(row, fields);
  const { weight, time } = valuesOf(row, fields);
  const change = insertionOf(row, fields, weight);
  return time === undefined ? change : { ...change, time };
}

/** How Debezium marks a delete once its envelope has been flattened away. */
export function isDeleted(row: Record<string, unknown>): boolean {
  return row.__deleted === true || row.__deleted === 'true';
}

/** A tombstone withdraws the rows that have its key, so the key must say what they were. */
export function changeOfTombstone(key: unknown, fields: Fields): NodeChange {
  const { nodeField, dimensionField } = fields;
  if (namesAnEdge(key, fields)) return deletionOf(key, fields);
  if (isObject(key) && hasField(key, nodeField) && Object.keys(key).length === 1)
    return { op: 'delete', node: nodeOf(key, fields) };
  throw new InputError(
    `a tombstone's key must hold "${nodeField}" and "${dimensionField}", or "${nodeField}" alone`,
  );
}
