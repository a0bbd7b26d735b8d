/** The options of the `kafka` commands. */
import * as z from 'zod/mini';
import { graphLoadOptions, planningOptions, stageList, topicOptions } from '../../api/kafka/options.js';
import { rounds } from '../../api/options.js';
import { jobOptions, workerOptions } from '../../schemas/options/cluster.js';
import { outputOptions } from '../../schemas/options/files.js';
import { registryOptions } from '../../schemas/options/security.js';
import { serverOptions } from '../../schemas/options/server.js';
import { sideOption } from '../../schemas/options/source.js';
import { flag, nonEmptyText, numberThat, wholeNumber } from '../../schemas/options/validation.js';
import { split } from './planner.js';

const quiet = z._default(flag(), false);
const timeout = z.optional(
  numberThat('seconds, above 0 and at most 2000000', (value) => value > 0 && value <= 2e6),
);

export const initOptions = z.strictObject({
  ...planningOptions,
  rounds: z.optional(rounds),
  split: z.optional(split),
  ...topicOptions,
  printTopics: z._default(flag(), false),
  quiet,
});

export const runOptions = z.strictObject({
  ...jobOptions,
  stage: stageList,
  ...workerOptions,
  probeHost: z._default(nonEmptyText(), '127.0.0.1'),
  /** 0 is any free port, so that several workers can share a machine. */
  probePort: z._default(wholeNumber(0, 65535), 0),
  ...registryOptions,
  quiet,
});

export const serveOptions = z.strictObject({
  ...jobOptions,
  ...serverOptions,
  logLevel: workerOptions.logLevel,
  quiet,
});

export const loadOptions = z.strictObject({
  ...jobOptions,
  ...graphLoadOptions,
  changes: z._default(flag(), false),
  quiet,
});
export const waitOptions = z.strictObject({ ...jobOptions, timeout, quiet });
export const exportOptions = z.strictObject({
  ...jobOptions,
  ...outputOptions,
  count: z._default(flag(), false),
  graph: z._default(flag(), false),
  side: sideOption,
  quiet,
});
export const statusOptions = z.strictObject({ ...jobOptions, json: z._default(flag(), false), quiet });
export const matchOptions = z.strictObject({
  ...jobOptions,
  timeout,
  json: z._default(flag(), false),
  quiet,
});
export const deleteOptions = z.strictObject({
  ...jobOptions,
  yes: z._default(flag(), false),
  keepChanges: z._default(flag(), false),
  quiet,
});

export type RunOptions = z.output<typeof runOptions>;
