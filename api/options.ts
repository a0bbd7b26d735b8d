/** The options of the library's `join` and `watch`, which the commands extend. */
import * as z from 'zod/mini';
import { searchOptions, threadOptions } from '../pipeline/options.js';
import { inputOptions } from '../schemas/options/files.js';

export const joinOptions = z.strictObject({ ...searchOptions.shape, ...threadOptions, ...inputOptions });

export type JoinOptions = z.input<typeof joinOptions>;
export type JoinSettings = z.output<typeof joinOptions>;
