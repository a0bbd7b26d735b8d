/** What may name a node or a dimension, wherever it comes from. */
import { MAX_ID_BYTES } from './limits.js';

export const ID_TOO_LONG = `is longer than the limit of ${MAX_ID_BYTES} bytes`;

/** Why a value cannot be an id, to follow its name in a sentence. Otherwise `String(value)` is the id. */
export function idFault(value: unknown): string | undefined {
  if (typeof value === 'string') {
    if (value === '') return 'is empty';
    if (value.length * 3 > MAX_ID_BYTES && Buffer.byteLength(value) > MAX_ID_BYTES) return ID_TOO_LONG;
    return value.isWellFormed() ? undefined : 'has a lone surrogate, which UTF-8 cannot hold';
  }
  if (typeof value === 'bigint') return idFault(String(value));
  if (Number.isSafeInteger(value)) return undefined;
  if (value === undefined) return 'is missing';
  return `must be text or a safe integer, not ${kindOf(value)}`;
}

function kindOf(value: unknown): string {
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'a list';
  if (value instanceof Date) return 'a date';
  if (value instanceof Uint8Array) return 'bytes';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** With two collections, a node's id inside a job starts with the mark of its side. */
export const SIDE_MARKS = { first: '\x01', against: '\x02' } as const;
export type Side = keyof typeof SIDE_MARKS;

export const isMarked = (node: string) =>
  node.startsWith(SIDE_MARKS.first) || node.startsWith(SIDE_MARKS.against);
