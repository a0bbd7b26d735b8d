/** The options of the `kafka` commands. */
import * as z from 'zod/mini';
import { inputOptions, outputOptions } from './files.js';
import { filterOptions, questionOptions, strategyOptions } from './search.js';
import { MAX_PARTITIONS, rounds, split } from './planner.js';
import { registryOptions, securityOptions } from './security.js';
import { sourceOptions } from './source.js';
import { filePath, flag, nonEmptyText, numberThat, oneOf, wholeNumber } from './validation.js';

const list = (error: string) =>
  z.pipe(
    z.union([z.string(), z.array(z.string())], { error }),
    z.transform((given) => [given].flat().flatMap((text) => text.split(',').map((item) => item.trim()))),
  );

const BROKERS = 'must be host:port, or several with commas between';
const isAddress = (text: string) => {
  const port = Number(/^[\w.-]+:(\d+)$/.exec(text)?.[1]);
  return port >= 1 && port <= 65535;
};

// Without a dot, no job's topics or groups can spell another's.
const JOB = { error: 'must be 1 to 100 letters, digits, - or _' };

/** How to reach the cluster. */
const clientOptions = {
  brokers: z._default(
    list(BROKERS).check(z.refine((brokers) => brokers.every(isAddress), { error: BROKERS })),
    ['127.0.0.1:9092'],
  ),
  ...securityOptions,
};

/** What every command takes. */
const jobOptions = {
  ...clientOptions,
  job: z._default(z.string(JOB).check(z.regex(/^[\w-]{1,100}$/, JOB)), 'default'),
};

const quiet = z._default(flag(), false);
const timeout = z.optional(
  numberThat('seconds, above 0 and at most 2000000', (value) => value > 0 && value <= 2e6),
);

export const initOptions = z.strictObject({
  ...jobOptions,
  ...questionOptions,
  ...strategyOptions,
  ...filterOptions,
  /** A graph like the job's, to plan from. The input options say how to read it. */
  sample: z.optional(filePath),
  ...inputOptions,
  rounds: z.optional(rounds),
  split: z.optional(split),
  partitions: z._default(wholeNumber(1, MAX_PARTITIONS), 3),
  /** Of the changes topic. With one, all changes have one order, however clients key them. */
  inputPartitions: z._default(wholeNumber(1, MAX_PARTITIONS), 1),
  replicationFactor: z.optional(wholeNumber(1, 32)),
  ...sourceOptions,
  ...registryOptions,
  quiet,
});

export const STAGE_NAMES = ['ingest', 'filter', 'partition', 'join', 'emit'] as const;
const STAGES = `must be one or more of ${STAGE_NAMES.join(', ')}`;

export const runOptions = z.strictObject({
  ...jobOptions,
  stage: z._default(z.pipe(list(STAGES), z.array(z.enum(STAGE_NAMES, { error: STAGES }))), [...STAGE_NAMES]),
  /** Seconds of silence after which a worker's tasks go to the others. */
  sessionTimeout: z._default(wholeNumber(1, 1800), 10),
  logLevel: z._default(oneOf(['debug', 'info', 'warn', 'error', 'silent']), 'info'),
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

export type ClientOptions = z.output<z.ZodMiniObject<typeof clientOptions>>;
export type JobOptions = z.output<z.ZodMiniObject<typeof jobOptions>>;
export type InitOptions = z.output<typeof initOptions>;
export type RunOptions = z.output<typeof runOptions>;
