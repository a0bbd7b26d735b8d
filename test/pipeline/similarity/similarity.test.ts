import { expect, test } from 'vitest';
import { cosine } from '../../../pipeline/similarity/measures/cosine.js';
import { Threshold } from '../../../pipeline/similarity/threshold.js';
import { parseThreshold } from '../../../schemas/decimal.js';

test.each([
  ['0.1', 1n, 10n],
  ['.25', 25n, 100n],
  ['1', 1n, 1n],
  ['5e-2', 5n, 100n],
  ['0.01E+2', 1n, 1n],
])('the threshold %s is read exactly', (text, numerator, denominator) => {
  expect(parseThreshold(text)).toEqual({ numerator, denominator });
});

test.each(['0', '0.000', '1.0000000000000000001', '-0.5', '', '0,5', '0x1', '1/2', 'NaN'])(
  '%j is no threshold',
  (text) => {
    expect(parseThreshold(text)).toBeUndefined();
  },
);

test('a threshold is compared as typed, beyond the digits of a double', () => {
  const meets = (measure, threshold, ...pair) => new Threshold({ measure, threshold }).isMet(...pair);
  expect(meets('cosine', '0.5', 1, 2, 2)).toBe(true);
  expect(meets('cosine', '0.50000000000000000001', 1, 2, 2)).toBe(false);
  expect(meets('jaccard', '0.33333333333333333333', 1, 2, 2)).toBe(true);
  expect(meets('jaccard', '0.33333333333333333334', 1, 2, 2)).toBe(false);
  expect(meets('cosine', '1e-400', 1, 1000, 1000)).toBe(true);
});

test('equal similarities print as equal scores, and rational ones as their decimal', () => {
  expect(cosine.score(3, 3, 6)).toBe(cosine.score(1, 1, 2));
  for (let overlap = 1; overlap <= 100; overlap++)
    expect(cosine.score(overlap, 100, 100)).toBe(overlap / 100);
});
