import { expect, test } from 'vitest';
import * as z from 'zod/mini';
import { inputOptions, outputOptions } from '../../schemas/options/files.js';
import { parseOptions } from '../../schemas/options/validation.js';

const parse = (options) => parseOptions(z.strictObject({ ...inputOptions, ...outputOptions }), options);

test('flags become values, which parse again unchanged', () => {
  const options = parse({ nodeColumn: '2', dimensionColumn: 'Item', separator: 'tab' });
  expect(options).toMatchObject({ nodeColumn: 2, dimensionColumn: 'Item', separator: '\t' });
  expect(parse(options)).toEqual(options);
});

test.each([
  [{ nodeColumn: '0' }, /nodeColumn must be a column's name, or its number from 1, not "0"/],
  [{ dimensionColumn: 1.5 }, /dimensionColumn must be a column's name/],
  [{ separator: 'colon' }, /separator must be comma, semicolon/],
  [{ separator: '"' }, /separator must be/],
  [{ format: 'xml' }, /format must be one of edges, sets/],
  [{ output: '' }, /output must be a file's path/],
])('%o is refused', (options, message) => {
  expect(() => parse(options)).toThrow(message);
});
