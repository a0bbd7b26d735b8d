/** The options of `watch`. */
import * as z from 'zod/mini';
import { watchOptions } from '../../api/options.js';
import { outputOptions } from '../../schemas/options/files.js';
import { serverOptions } from '../../schemas/options/server.js';
import { reportingOptions } from './join.js';

export const watchCommandOptions = z.strictObject({
  ...watchOptions.shape,
  ...serverOptions,
  output: outputOptions.output,
  stats: reportingOptions.stats,
  quiet: reportingOptions.quiet,
});

export type WatchCommandSettings = z.output<typeof watchCommandOptions>;
