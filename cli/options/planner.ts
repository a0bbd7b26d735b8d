/** The options of `plan`, `evaluate` and `match`, and those that only an LSF plan has. */
import * as z from 'zod/mini';
import { joinOptions, matchOptions, refused } from '../../api/options.js';
import { MAX_PARTITIONS } from '../../schemas/limits.js';
import { filePath, flag, numberThat, wholeNumber } from '../../schemas/options/validation.js';
import { joinCommandOptions } from './join.js';

/** Each bucket is spread over a grid of this many groups. Two groups would share a single cell. */
export const split = numberThat(
  'a whole number from 3 to 64',
  (groups) => Number.isInteger(groups) && groups >= 3 && groups <= 64,
);

const groups = refused('works only in join: this command is about the pairs that groups are made of');

const studyOptions = {
  ...joinOptions.shape,
  groups,
  partitions: z._default(wholeNumber(1, MAX_PARTITIONS), 10),
  split: z.optional(split),
  json: z._default(flag(), false),
  quiet: z._default(flag(), false),
};

export const planCommandOptions = z.strictObject({
  ...studyOptions,
  nodes: z.optional(wholeNumber(1, 2 ** 40)),
});

export const evaluateCommandOptions = z.strictObject({
  ...studyOptions,
  sampleNodes: z._default(wholeNumber(1, 2 ** 31 - 1), 5000),
  result: z.optional(filePath),
  report: z.optional(filePath),
});

export const matchCommandOptions = z.strictObject({
  ...joinCommandOptions.shape,
  ...matchOptions.shape,
  groups,
});
