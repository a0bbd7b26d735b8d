/** The options of the `kafka` commands. */
import * as z from 'zod/mini';
import { joinOnlyOptions, rounds } from '../../api/options.js';
import { filterOptions, liveOptions, queryOptions, strategyOptions } from '../../pipeline/options.js';
import { STAGE_NAMES } from '../../pipeline/stages/names.js';
import { MAX_PARTITIONS } from '../../schemas/limits.js';
import { jobOptions, layoutOptions, workerOptions } from '../../schemas/options/cluster.js';
import { inputOptions, outputOptions } from '../../schemas/options/files.js';
import { registryOptions } from '../../schemas/options/security.js';
import { sourceOptions } from '../../schemas/options/source.js';
import {
  filePath,
  flag,
  list,
  nonEmptyText,
  numberThat,
  oneOf,
  wholeNumber,
} from '../../schemas/options/validation.js';
import { split } from './planner.js';

const quiet = z._default(flag(), false);
const timeout = z.optional(
  numberThat('seconds, above 0 and at most 2000000', (value) => value > 0 && value <= 2e6),
);

export const initOptions = z.strictObject({
  ...jobOptions,
  ...queryOptions,
  ...strategyOptions,
  ...filterOptions,
  ...liveOptions,
  ...joinOnlyOptions,
  against: z.optional(
    z.undefined({ error: 'is for files: make the job with --two-sided, and load with --side against' }),
  ),
  /** A graph like the job's, to plan from. The input options say how to read it. */
  sample: z.optional(filePath),
  ...inputOptions,
  rounds: z.optional(rounds),
  split: z.optional(split),
  ...layoutOptions,
  /** Of the changes topic. With one, all changes have one order, however clients key them. */
  inputPartitions: z._default(wholeNumber(1, MAX_PARTITIONS), 1),
  printTopics: z._default(flag(), false),
  ...sourceOptions,
  ...registryOptions,
  quiet,
});

const STAGES = `must be one or more of ${STAGE_NAMES.join(', ')}`;

export const runOptions = z.strictObject({
  ...jobOptions,
  stage: z._default(z.pipe(list(STAGES), z.array(z.enum(STAGE_NAMES, { error: STAGES }))), [...STAGE_NAMES]),
  ...workerOptions,
  probeHost: z._default(nonEmptyText(), '127.0.0.1'),
  /** 0 is any free port, so that several workers can share a machine. */
  probePort: z._default(wholeNumber(0, 65535), 0),
  ...registryOptions,
  quiet,
});

export const loadOptions = z.strictObject({
  ...jobOptions,
  ...inputOptions,
  changes: z._default(flag(), false),
  /** In a two-sided job: the collection that the graph belongs to. */
  side: z.optional(oneOf(['first', 'against'])),
  quiet,
});
export const waitOptions = z.strictObject({ ...jobOptions, timeout, quiet });
export const exportOptions = z.strictObject({
  ...jobOptions,
  ...outputOptions,
  count: z._default(flag(), false),
  quiet,
});
export const statusOptions = z.strictObject({ ...jobOptions, json: z._default(flag(), false), quiet });
export const matchOptions = z.strictObject({
  ...jobOptions,
  timeout,
  json: z._default(flag(), false),
  quiet,
});
export const deleteOptions = z.strictObject({ ...jobOptions, yes: z._default(flag(), false), quiet });

export type InitOptions = z.output<typeof initOptions>;
export type RunOptions = z.output<typeof runOptions>;
