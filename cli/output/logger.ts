/** JSON lines on standard error, for the commands that run until they are stopped. */
import { destination, pino, type Logger } from 'pino';
import type { RunOptions } from '../options/kafka.js';

const STANDARD_ERROR = 2;

export function loggerOf({ quiet, logLevel, job }: Pick<RunOptions, 'quiet' | 'logLevel' | 'job'>): Logger {
  const level = quiet ? 'warn' : logLevel;
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters }, destination({ dest: STANDARD_ERROR, sync: true })).child({ job });
}
