/** Which cluster, and which job on it. */
import * as z from 'zod/mini';
import { MAX_PARTITIONS } from '../limits.js';
import { securityOptions } from './security.js';
import { list, oneOf, wholeNumber } from './validation.js';

const BROKERS = 'must be host:port, or several with commas between';
const isAddress = (text: string) => {
  const port = Number(/^[\w.-]+:(\d+)$/.exec(text)?.[1]);
  return port >= 1 && port <= 65535;
};

// Without a dot, no job's topics or groups can spell another's.
const JOB = { error: 'must be 1 to 100 letters, digits, - or _' };
export const jobName = z.string(JOB).check(z.regex(/^[\w-]{1,100}$/, JOB));

/** How to reach the cluster. */
const clientOptions = {
  brokers: z._default(
    list(BROKERS).check(z.refine((brokers) => brokers.every(isAddress), { error: BROKERS })),
    ['127.0.0.1:9092'],
  ),
  ...securityOptions,
};

/** What every command takes. */
export const jobOptions = {
  ...clientOptions,
  job: z._default(jobName, 'default'),
};

export const layoutOptions = {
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
