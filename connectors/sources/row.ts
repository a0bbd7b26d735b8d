/** A row of the user's table, and the part of the graph that it stands for. */
import { InputError } from '../../schemas/errors.js';
import { idFault } from '../../schemas/ids.js';
import { MAX_SET_SIZE } from '../../schemas/limits.js';
import type { NodeChange } from '../../schemas/records.js';

export interface Fields {
  readonly nodeField: string;
  readonly dimensionField: string;
}

/** What a record does to the graph. With a `fault` it could do only a part, and is a dead letter as well. */
export interface Effect<Kind = NodeChange> {
  readonly changes: readonly Kind[];
  readonly fault?: string;
}

/** Bad input becomes the effect's fault. */
export function attempt<Kind>(read: () => Effect<Kind>): Effect<Kind> {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { changes: [], fault: error.message };
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);
}

/** The field of that name, or else the one that its dots lead to. Undefined where there is none. */
export function fieldOf(row: unknown, name: string): unknown {
  if (!isObject(row)) return undefined;
  if (Object.hasOwn(row, name)) return row[name];
  const dot = name.indexOf('.');
  return dot < 0 ? undefined : fieldOf(fieldOf(row, name.slice(0, dot)), name.slice(dot + 1));
}

export function hasField(row: unknown, name: string): boolean {
  return fieldOf(row, name) !== undefined;
}

type Insertion =
  { op: 'add'; node: string; dimension: string } | { op: 'set'; node: string; dimensions: string[] };

/** A row is one edge, or its node's whole set if the dimension field holds a list. */
export function insertionOf(row: unknown, { nodeField, dimensionField }: Fields): Insertion {
  const node = idOf(fieldOf(row, nodeField), nodeField);
  const value = fieldOf(row, dimensionField);
  if (!Array.isArray(value)) return { op: 'add', node, dimension: idOf(value, dimensionField) };
  if (value.length > MAX_SET_SIZE)
    throw new InputError(`"${dimensionField}" has more than the limit of ${MAX_SET_SIZE} ids`);
  return { op: 'set', node, dimensions: value.map((item, index) => idOf(item, dimensionField, index)) };
}

export function deletionOf(row: unknown, { nodeField, dimensionField }: Fields): NodeChange {
  const node = idOf(fieldOf(row, nodeField), nodeField);
  const value = fieldOf(row, dimensionField);
  if (Array.isArray(value)) return { op: 'delete', node };
  return { op: 'remove', node, dimension: idOf(value, dimensionField) };
}

export function namesAnEdge(key: unknown, { nodeField, dimensionField }: Fields): boolean {
  return hasField(key, nodeField) && hasField(key, dimensionField);
}

export function idOf(value: unknown, field: string, index?: number): string {
  const fault = idFault(value);
  if (fault === undefined) return String(value);
  throw new InputError(`${index === undefined ? '' : `item ${index + 1} of `}"${field}" ${fault}`);
}
