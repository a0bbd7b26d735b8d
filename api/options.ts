/** The options of the library's `join` and `watch`, which the commands extend. */
import * as z from 'zod/mini';
import { liveOptions, searchOptions, threadOptions, windowOptions } from '../pipeline/options.js';
import { inputOptions } from '../schemas/options/files.js';

export const joinOptions = z.strictObject({
  ...searchOptions.shape,
  ...windowOptions,
  ...threadOptions,
  ...inputOptions,
});

export type JoinOptions = z.input<typeof joinOptions>;
export type JoinSettings = z.output<typeof joinOptions>;

export const watchOptions = z.strictObject({ ...joinOptions.shape, ...liveOptions });

export type WatchOptions = z.input<typeof watchOptions>;
export type WatchSettings = z.output<typeof watchOptions>;
