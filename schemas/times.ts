/** Times and durations as people write them. Both come out as milliseconds. */
import * as z from 'zod/mini';
import { InputError } from './errors.js';

const UNITS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
/** 1e11 seconds are in the year 5138, and 1e11 milliseconds in 1973. */
const LEAST_MILLISECONDS = 1e11;
/** That of a Date. */
const EARLIEST = -8.64e15;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const ISO_8601 =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?))?)?$/i;

/**
 * Whole Unix milliseconds, from ISO 8601 text (UTC unless it has an offset), Unix seconds or
 * milliseconds, or a Date. The message of its InputError follows the field's name in a sentence.
 */
export function parseTime(value: unknown, now = Date.now()): number {
  const time = millisecondsOf(value);
  if (!(time >= EARLIEST)) {
    throw new InputError(`is not a time: ${shown(value)}; give ISO 8601, or Unix seconds or milliseconds`);
  }
  // One such time would move the clock, and expire every other edge.
  if (time > now + UNITS.d) throw new InputError(`is more than a day in the future: ${shown(value)}`);
  return time;
}

/** NaN for what is no time. */
function millisecondsOf(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  if (typeof value === 'number' || typeof value === 'bigint') return fromUnix(Number(value));
  if (typeof value !== 'string') return NaN;
  return DECIMAL.test(value) ? fromUnix(Number(value)) : fromIso(value);
}

function fromUnix(count: number): number {
  if (!Number.isFinite(count)) return NaN;
  if (Math.abs(count) >= LEAST_MILLISECONDS) return Math.floor(count);
  // By way of microseconds, since 1.001 × 1000 is a little under 1001.
  const seconds = Math.floor(count);
  return 1000 * seconds + Math.floor(Math.round((count - seconds) * 1e6) / 1000);
}

function fromIso(text: string): number {
  const parts: (string | undefined)[] | null = ISO_8601.exec(text);
  if (parts === null) return NaN;
  const part = (at: number) => Number(parts[at] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(part(1), part(2) - 1, part(3));
  // A day past the month's end rolls over into another month.
  if (date.getUTCMonth() !== part(2) - 1) return NaN;
  if (part(4) > 23 || part(5) > 59 || part(6) > 59 || part(9) > 23 || part(10) > 59) return NaN;
  const offset = (parts[8] === '-' ? -1 : 1) * (60 * part(9) + part(10));
  const milliseconds = Number((parts[7] ?? '').padEnd(3, '0').slice(0, 3));
  return date.setUTCHours(part(4), part(5) - offset, part(6), milliseconds);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid date' : value.toISOString();
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}

/** The milliseconds in such as `30d` or `1.5h`. Undefined for other text, and for less than a millisecond. */
export function parseDuration(text: string): number | undefined {
  const parts = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text);
  const duration = parts === null ? 0 : Math.round(Number(parts[1]) * UNITS[parts[2]]);
  return duration > 0 && Number.isSafeInteger(duration) ? duration : undefined;
}

const DURATION = { error: 'must be a number above 0 and a unit (s, m, h or d), such as 30d' };

/** Keeps the text, for `parseDuration`. */
export const windowOption = z
  .string(DURATION)
  .check(z.refine((text) => parseDuration(text) !== undefined, DURATION));
