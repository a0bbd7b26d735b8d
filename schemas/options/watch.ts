/** The options of a watch, for the library and for the command. */
import * as z from 'zod/mini';
import { outputOptions } from './files.js';
import { joinOptions, reportingOptions } from './join.js';

export const watchCommandOptions = z.strictObject({
  ...joinOptions.shape,
  output: outputOptions.output,
  stats: reportingOptions.stats,
  quiet: reportingOptions.quiet,
});

export type WatchCommandSettings = z.output<typeof watchCommandOptions>;
