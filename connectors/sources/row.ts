/** A row of the user's table, and the part of the graph that it stands for. */
import { withTokens, withWeights } from '../../schemas/change-fields.js';
import type { ChangeRules } from '../../schemas/changes.js';
import { InputError, messageOf } from '../../schemas/errors.js';
import { idFault, SIDE_MARKS } from '../../schemas/ids.js';
import { MAX_SET_SIZE } from '../../schemas/limits.js';
import type { Source } from '../../schemas/options/source.js';
import type { NodeChange } from '../../schemas/records.js';
import { parseTime } from '../../schemas/times.js';
import { numberIn, parseWeight } from '../../schemas/weights.js';

export interface Fields extends Pick<
  Source,
  'nodeField' | 'dimensionField' | 'weightField' | 'timeField' | 'side'
> {
  /** The dimension field is text, and this gives its tokens. */
  readonly tokensOf?: ChangeRules['tokensOf'];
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

/** As the job knows it, with the mark of its side. */
export function nodeOf(row: unknown, { nodeField, side }: Fields): string {
  return (side ? SIDE_MARKS[side] : '') + idOf(fieldOf(row, nodeField), nodeField);
}

/** A row is one edge, or its node's whole set if the dimension field holds a list. */
export function insertionOf(row: unknown, fields: Fields, weight?: number): NodeChange {
  const [node, value] = [nodeOf(row, fields), fieldOf(row, fields.dimensionField)];
  if (!Array.isArray(value))
    return tokenized(
      withWeights({ op: 'add', node, dimension: dimensionOf(value, fields) }, { weight }),
      fields,
    );
  if (value.length > MAX_SET_SIZE)
    throw new InputError(`"${fields.dimensionField}" has more than the limit of ${MAX_SET_SIZE} ids`);
  const dimensions = value.map((item, index) => dimensionOf(item, fields, index));
  const weights = weight === undefined ? undefined : dimensions.map(() => weight);
  return tokenized(withWeights({ op: 'set', node, dimensions }, { weights }), fields);
}

export function deletionOf(row: unknown, fields: Fields): NodeChange {
  const [node, value] = [nodeOf(row, fields), fieldOf(row, fields.dimensionField)];
  if (Array.isArray(value)) return { op: 'delete', node };
  return tokenized({ op: 'remove', node, dimension: dimensionOf(value, fields) }, fields);
}

/** A text may be empty, or longer than an id. */
function dimensionOf(value: unknown, { dimensionField, tokensOf }: Fields, index?: number): string {
  return tokensOf && typeof value === 'string' ? value : idOf(value, dimensionField, index);
}

const tokenized = (change: NodeChange, { tokensOf }: Fields) =>
  tokensOf ? withTokens(change, tokensOf) : change;

/** Those that the source has fields for. */
export function valuesOf(
  row: unknown,
  { weightField, timeField }: Fields,
): { weight?: number; time?: number } {
  return { weight: numberAt(row, weightField, parseWeight), time: numberAt(row, timeField, timeOf) };
}

function numberAt(
  row: unknown,
  field: string | undefined,
  parse: (value: unknown) => number,
): number | undefined {
  if (field === undefined) return undefined;
  const value = fieldOf(row, field) ?? '';
  if (value === '') throw new InputError(`"${field}" is missing`);
  try {
    return parse(value);
  } catch (error) {
    throw new InputError(`"${field}" ${messageOf(error)}`);
  }
}

/** Debezium sends a timestamp in microseconds or nanoseconds. Taken for milliseconds, it would be after the year 5000. */
function timeOf(value: unknown): number {
  const count = numberIn(value);
  return parseTime(count >= 1e17 ? count / 1e6 : count >= 1e14 ? count / 1e3 : value);
}

export function namesAnEdge(key: unknown, { nodeField, dimensionField }: Fields): boolean {
  return hasField(key, nodeField) && hasField(key, dimensionField);
}

function idOf(value: unknown, field: string, index?: number): string {
  const fault = idFault(value);
  if (fault === undefined) return String(value);
  throw new InputError(`${index === undefined ? '' : `item ${index + 1} of `}"${field}" ${fault}`);
}
