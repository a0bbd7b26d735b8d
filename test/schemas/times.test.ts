import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod/mini';
import { InputError } from '../../schemas/errors.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { parseDuration, parseTime, windowOption } from '../../schemas/times.js';

const MARCH = Date.UTC(2024, 2, 1);
const HOUR = 3_600_000;

test.each([
  ['2024-03-01', MARCH],
  ['2024-02-29', MARCH - 24 * HOUR],
  ['2024-03-01T02:30', MARCH + 2.5 * HOUR],
  ['2024-03-01 00:00:01.5', MARCH + 1500],
  ['2024-03-01T00:00:00.123456789Z', MARCH + 123],
  ['2024-03-01 01:00:00+01:00', MARCH],
  ['2024-03-01 01:00:00 UTC', MARCH + HOUR],
  ['2024-02-29T18:30:00-0530', MARCH],
  ['2024-03-01 02:00:00+02', MARCH],
  ['0099-01-01', Date.parse('0099-01-01T00:00:00Z')],
  [MARCH / 1000, MARCH],
  [MARCH, MARCH],
  [BigInt(MARCH), MARCH],
  [`${MARCH / 1000}.001`, MARCH + 1],
  ['1.7092512e9', MARCH],
  [1.001, 1001],
  [0, 0],
  ['-86400', -24 * HOUR],
  [1e11, 1e11],
  [new Date(MARCH), MARCH],
])('%s is a time', (value, expected) => {
  expect(parseTime(value)).toBe(expected);
});

test('every spelling of a time gives the same one', () => {
  const property = fc.property(fc.integer({ min: 1e11, max: MARCH }), (time) => {
    const spellings = [new Date(time).toISOString(), time / 1000, String(time / 1000), String(time)];
    expect(spellings.map((value) => parseTime(value))).toEqual(spellings.map(() => time));
  });
  fc.assert(property, { seed: 1 });
});

// prettier-ignore
test.each([
  '2023-02-29', '2024-02-30', '2024-13-01', '2024-00-10', '2024-03-00', '2024-03-01T24:00', '2024-03-01T10:60', '2024-03-01T10:00+25',
  '01/02/2024', 'March 1', '', ' ', '0x10', NaN, Infinity, -1e300, null, undefined, true, [[1]], {}, new Date(NaN),
])('%j is not a time', (value) => {
  expect(() => parseTime(value)).toThrow(/^is not a time: /);
  expect(() => parseTime(value)).toThrow(InputError);
});

test('a time may be up to a day ahead', () => {
  expect(parseTime('2024-03-02', MARCH)).toBe(MARCH + 24 * HOUR);
  for (const value of ['2024-03-02T00:00:00.001', 1e11 - 1, MARCH * 1000])
    expect(() => parseTime(value, MARCH)).toThrow(/^is more than a day in the future: /);
});

test('a duration has a unit', () => {
  expect(['45s', '2m', '1.5h', '30d'].map(parseDuration)).toEqual([45_000, 120_000, 1.5 * HOUR, 720 * HOUR]);
  for (const text of ['30', 'd', '0d', '-1d', '1w', '1M', '1d2h', `${'9'.repeat(20)}d`])
    expect(parseDuration(text)).toBeUndefined();
  const parse = (window) => parseOptions(z.object({ window: windowOption }), { window });
  expect(parse('30d')).toEqual({ window: '30d' });
  expect(() => parse(30)).toThrow(/^window must be .* such as 30d, not 30/);
});
