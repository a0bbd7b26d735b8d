/** MongoDB's extended JSON, in which Debezium sends a document. */
import { parseExactJson } from '../../schemas/exact-json.js';
import { isObject } from './row.js';

/** The types that can be ids, each an object of one field around its text. */
const WRAPPERS = ['$oid', '$numberLong', '$numberInt', '$numberDecimal', '$uuid'];

export function parseDocument(text: string): unknown {
  return withoutWrappers(parseExactJson(text), 0);
}

/** MongoDB's own limit. */
const DEEPEST = 100;

function withoutWrappers(value: unknown, depth: number): unknown {
  if (depth > DEEPEST) return value;
  if (Array.isArray(value)) return value.map((item) => withoutWrappers(item, depth + 1));
  if (!isObject(value)) return value;
  const fields = Object.entries(value);
  if (fields.length === 1 && WRAPPERS.includes(fields[0][0])) return fields[0][1];
  return Object.fromEntries(fields.map(([name, field]) => [name, withoutWrappers(field, depth + 1)]));
}
