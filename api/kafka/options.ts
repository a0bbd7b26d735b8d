/** The options of a job, which the `kafka` commands extend. */
import * as z from 'zod/mini';
import { filterOptions, liveOptions, queryOptions, strategyOptions } from '../../pipeline/options.js';
import { STAGE_NAMES } from '../../pipeline/stages/names.js';
import { MAX_PARTITIONS } from '../../schemas/limits.js';
import { jobName, jobOptions, layoutOptions } from '../../schemas/options/cluster.js';
import { inputOptions } from '../../schemas/options/files.js';
import { registryOptions } from '../../schemas/options/security.js';
import { sideOption, sourceOptions } from '../../schemas/options/source.js';
import { filePath, list, wholeNumber } from '../../schemas/options/validation.js';
import { joinOnlyOptions, refused } from '../options.js';

/** Of `init`: what is asked. A job stores and shows its options in this order. */
export const planningOptions = {
  ...jobOptions,
  ...queryOptions,
  ...strategyOptions,
  ...filterOptions,
  ...liveOptions,
  ...joinOnlyOptions,
  against: refused('is for files: make the job with --two-sided, and load with --side against'),
  /** A graph like the job's, to plan from. The input options say how to read it. */
  sample: z.optional(filePath),
  ...inputOptions,
};

/** Of `init`: where changes come from, and how they are spread. */
export const topicOptions = {
  ...layoutOptions,
  /** Of the changes topic. With one, all changes have one order, however clients key them. */
  inputPartitions: z._default(wholeNumber(1, MAX_PARTITIONS), 1),
  ...sourceOptions,
  ...registryOptions,
  /** The job whose graph this one starts from, and whose changes and source it follows. */
  fromJob: z.optional(jobName),
};

/** Of `load`: how the graph is read, and in a two-sided job the collection that it belongs to. */
export const graphLoadOptions = { ...inputOptions, side: sideOption };

/** Only the command makes matching jobs. */
export type InitSettings = z.output<z.ZodMiniObject<typeof planningOptions & typeof topicOptions>> & {
  readonly rounds?: number;
  readonly split?: number;
};

const STAGES = `must be one or more of ${STAGE_NAMES.join(', ')}`;

export const stageList = z._default(z.pipe(list(STAGES), z.array(z.enum(STAGE_NAMES, { error: STAGES }))), [
  ...STAGE_NAMES,
]);
