/** The options of `join`. */
import * as z from 'zod/mini';
import { groupsOption, joinOptions } from '../../api/options.js';
import { outputOptions } from '../../schemas/options/files.js';
import { filePath, flag } from '../../schemas/options/validation.js';

export const reportingOptions = {
  count: z._default(flag(), false),
  stats: z.optional(filePath),
  quiet: z._default(flag(), false),
};

export const joinCommandOptions = z.strictObject({
  ...joinOptions.shape,
  ...groupsOption,
  ...outputOptions,
  ...reportingOptions,
});

export type JoinCommandSettings = z.output<typeof joinCommandOptions>;
