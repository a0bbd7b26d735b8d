/** The options of a join over a whole graph, for the library and for the command. */
import * as z from 'zod/mini';
import { inputOptions, outputOptions } from './files.js';
import { searchOptions, threadOptions } from './search.js';
import { filePath, flag } from './validation.js';

export const joinOptions = z.strictObject({ ...searchOptions.shape, ...threadOptions, ...inputOptions });

export const reportingOptions = {
  count: z._default(flag(), false),
  stats: z.optional(filePath),
  quiet: z._default(flag(), false),
};

export const joinCommandOptions = z.strictObject({
  ...joinOptions.shape,
  ...outputOptions,
  ...reportingOptions,
});

export type JoinOptions = z.input<typeof joinOptions>;
export type JoinSettings = z.output<typeof joinOptions>;
export type JoinCommandSettings = z.output<typeof joinCommandOptions>;
