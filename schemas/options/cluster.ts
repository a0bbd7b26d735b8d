/** Which cluster, and which job on it. */
import * as z from 'zod/mini';
import { MAX_PARTITIONS } from '../limits.js';
import { securityOptions } from './security.js';
import { list, nonEmptyText, oneOf, wholeNumber } from './validation.js';

const BROKERS = 'must be host:port, or several with commas between';

/** `host:port`, with an IPv6 address in brackets. The port of anything else is NaN. */
export function addressOf(text: string): { host: string; port: number } {
  const [, host = '', port] = /^([\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(text) ?? [];
  return { host: host.replace(/^\[(.*)\]$/, '$1'), port: Number(port) };
}

const isAddress = (text: string) => addressOf(text).port >= 1 && addressOf(text).port <= 65535;

const PREFIX = { error: 'must be 1 to 60 letters, digits, dots, - or _' };
// Without a dot, no job's topics or groups can spell another's.
const JOB = { error: 'must be 1 to 100 letters, digits, - or _' };
export const jobName = z.string(JOB).check(z.regex(/^[\w-]{1,100}$/, JOB));

/** How to reach the cluster. */
const clientOptions = {
  brokers: z._default(
    list(BROKERS).check(z.refine((brokers) => brokers.every(isAddress), { error: BROKERS })),
    ['127.0.0.1:9092'],
  ),
  clientId: z.optional(nonEmptyText()),
  /** Of what this process writes. */
  compression: z.optional(oneOf(['none', 'gzip', 'snappy', 'lz4'])),
  ...securityOptions,
};

/** What every command takes. */
export const jobOptions = {
  ...clientOptions,
  job: z._default(jobName, 'default'),
  /** What the names of the job's topics, groups and transactional ids begin with, before a dot. */
  prefix: z.optional(z.string(PREFIX).check(z.regex(/^[\w.-]{1,60}$/, PREFIX))),
};

const SETTING = 'must be NAME=VALUE, or several with spaces between';

/** A value may hold commas, so spaces part the settings. */
const topicConfig = z.pipe(
  z.pipe(
    z.union([z.string(), z.array(z.string())], { error: SETTING }),
    z.transform((given) => [given].flat().flatMap((text) => text.trim().split(/\s+/))),
  ),
  z.pipe(
    z.array(z.string().check(z.regex(/^[\w.]+=.+$/, { error: SETTING }))),
    z.transform((settings) =>
      Object.fromEntries(settings.map((text) => text.split(/=(.*)/, 2) as [string, string])),
    ),
  ),
);

export const layoutOptions = {
  /** For all of the job's topics. */
  topicConfig: z.optional(topicConfig),
  partitions: z._default(wholeNumber(1, MAX_PARTITIONS), 3),
  replicationFactor: z.optional(wholeNumber(1, 32)),
};

export const workerOptions = {
  /** Seconds of silence after which a worker's tasks go to the others. */
  sessionTimeout: z._default(wholeNumber(1, 1800), 10),
  logLevel: z._default(oneOf(['debug', 'info', 'warn', 'error', 'silent']), 'info'),
};

export type ClientOptions = z.output<z.ZodMiniObject<typeof clientOptions>>;
export type JobOptions = z.output<z.ZodMiniObject<typeof jobOptions>>;
