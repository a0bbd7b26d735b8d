/** What a column's name and first values say against taking it for an id. */
import { numberIn } from '../../../schemas/weights.js';
import { isInteger, isQuantity, shareOf } from '../detect/sample.js';
import {
  isAmountName,
  isIdName,
  isLabelName,
  isMeasureName,
  isProseName,
  isRoleName,
  isRowKeyName,
  isTimeName,
} from './names.js';

export interface Flaw {
  /** Follows the column's label in a sentence. */
  readonly cause: string;
  /**
   * `name` and `values` rule the column out. `few` and `count` do so only beside a more varied column, `key` only beside
   * two other ids, and `hint` only beside one: small graphs have few ids, and ids may be unique or look like times.
   */
  readonly kind: 'name' | 'values' | 'few' | 'count' | 'key' | 'hint';
}

export interface Profile {
  /** From 0. */
  readonly at: number;
  /** Empty without a header. */
  readonly name: string;
  /** The sample's values as text, without the empty ones. */
  readonly values: readonly string[];
  readonly distinct: number;
  readonly numeric: boolean;
  readonly list: boolean;
  readonly flaw?: Flaw;
}

export interface ColumnSample {
  readonly at: number;
  readonly name: string;
  readonly cells: readonly unknown[];
  /** It is the first of its table, where a key would stand. */
  readonly leads: boolean;
  /** It is the whole of a pandas index. */
  readonly isIndex: boolean;
}

/** Over this many rows, a pattern in the values is no accident. */
export const TELLING_ROWS = 20;

const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?';
const DAYS = [
  String.raw`\d{4}[-/.]\d\d?[-/.]\d\d?`,
  String.raw`\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d`,
  String.raw`\d\d?[ -]${MONTH}[ -]\d{2,4}`,
  String.raw`(\w{3},? )?${MONTH} \d\d?,?( \d{4})?`,
];
const DATE = new RegExp(
  String.raw`^((${DAYS.join('|')})([T ].*\d:\d\d.*)?|(19|20)\d\d-([01]\d|Q\d)|${MONTH} \d{4}|(mon|tues|wednes|thurs|fri|satur|sun)day|\d\d?:\d\d(:\d\d)?)$`,
  'i',
);
/** 20200131, and Unix seconds or milliseconds from 1995 to 2033. */
const DATE_AS_NUMBER = /^((19|20)\d\d(0[1-9]|1[0-2])[0-3]\d|([89]|1\d)\d{8}(\d{3})?)$/;
const EVENT =
  /^(view|pv|click|buy|purchase|(add_?to_?)?cart|fav|like|dislike|play|skip|transaction|true|false|yes|no)(e?d)?$/i;

/** Whether the values go up by one from row to row. */
export function countsRows(values: readonly unknown[]): boolean {
  return values.length > 1 && values.every((value, at) => Number(value) === Number(values[0]) + at);
}

export function textOf(cell: unknown): string {
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? '' : cell.toISOString();
  if (typeof cell === 'object' || cell === undefined) return '';
  return (cell as string | number | bigint | boolean).toString();
}

export function profileOf(sample: ColumnSample): Profile {
  const { at, name, cells } = sample;
  const values = cells.map(textOf).filter((text) => text !== '');
  const numeric = values.length > 0 && values.every(isQuantity);
  const column = {
    at,
    name,
    values,
    numeric,
    distinct: new Set(values).size,
    list: cells.some(Array.isArray),
  };
  if (column.list) return column;
  if (cells.length > 1 && cells.every((cell) => (cell ?? '') === ''))
    return { ...column, flaw: { kind: 'hint', cause: 'starts empty' } };
  const nested = values.length === 0 && cells.some((cell) => typeof cell === 'object' && cell !== null);
  const flaw: Flaw | undefined = nested
    ? { kind: 'values', cause: 'holds neither text nor numbers' }
    : (keyFlaw(sample, column) ?? (isIdName(name) ? undefined : (nameFlaw(column) ?? valueFlaw(column))));
  return { ...column, flaw };
}

function keyFlaw({ leads, isIndex }: ColumnSample, { name, values, distinct }: Profile): Flaw | undefined {
  if (!leads || name === '' || distinct < Math.max(values.length, 2)) return undefined;
  if (countsRows(values) && (values.length >= TELLING_ROWS || isRowKeyName(name))) {
    return { kind: 'key', cause: 'only numbers the rows' };
  }
  const isKey = isIndex || (isRowKeyName(name) && name.length > 2);
  return isKey ? { kind: 'key', cause: 'is different in every row' } : undefined;
}

function nameFlaw({ name, numeric, values, distinct }: Profile): Flaw | undefined {
  if (isMeasureName(name) || (numeric && (isAmountName(name) || isTimeName(name)))) {
    return { kind: 'name', cause: 'does not look like an id' };
  }
  if (isLabelName(name) && distinct <= 10) {
    const isEvent = shareOf(values, (value) => EVENT.test(value)) >= 0.5;
    // An `event` may be a concert.
    if (isEvent || !/^events?$/i.test(name)) return { kind: 'values', cause: 'holds labels' };
  }
  return isProseName(name) ? { kind: 'hint', cause: 'holds prose' } : undefined;
}

function valueFlaw(column: Profile): Flaw | undefined {
  const { name, values, distinct, numeric } = column;
  if (values.length === 0) return undefined;
  if (shareOf(values, (value) => DATE.test(value)) >= 0.9)
    return { kind: 'values', cause: 'holds dates or times' };
  if (isRoleName(name)) return undefined;
  const numbers = values.map(numberIn);
  // `0704.0001` is spelled as an id is, not as a number is.
  const isFraction = (number: number, at: number) => number % 1 !== 0 && !/^0\d/.test(values[at]);
  if (!numbers.some(Number.isNaN) && numbers.some(isFraction))
    return { kind: 'values', cause: 'holds fractions' };
  if (distinct <= 10 && values.every((value) => EVENT.test(value)))
    return { kind: 'values', cause: 'holds labels' };
  if (values.every((value) => DATE_AS_NUMBER.test(value)))
    return { kind: 'hint', cause: 'may hold dates or times' };
  if (!isShuffled(column)) return undefined;
  if (numeric && numbers.every((number) => number >= 0 && number <= 10)) {
    return { kind: 'few', cause: 'may hold ratings or counts' };
  }
  const isSmall = (number: number) => number >= 0 && number <= 25;
  if (
    values.length >= TELLING_ROWS &&
    values.every(isInteger) &&
    numbers.includes(1) &&
    shareOf(numbers, isSmall) >= 0.5
  ) {
    return { kind: 'count', cause: 'may hold counts' };
  }
  const few = distinct <= (values.length >= 5 * TELLING_ROWS ? 5 : 3);
  return few ? { kind: 'few', cause: `has only ${distinct} different values` } : undefined;
}

/** The start of a file that is sorted by an id has few of them too, but each in one run. */
function isShuffled({ values, distinct }: Profile): boolean {
  return values.filter((value, at) => value !== values[at - 1]).length > distinct;
}
