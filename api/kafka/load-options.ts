import type { Job } from '../../connectors/kafka/job/job.js';
import type { LiveOptions } from '../../pipeline/options.js';
import { OptionError } from '../../schemas/errors.js';
import type { InputOptions } from '../../schemas/options/files.js';

/** Without a column of times, edges take the time at which they are sent. */
export function withTimes(options: InputOptions, { definition, names }: Job): InputOptions & LiveOptions {
  const stored = definition.options as Pick<InputOptions, 'timeColumn'> & LiveOptions;
  const timeColumn = options.timeColumn ?? stored.timeColumn;
  if (timeColumn === undefined) return options;
  if (stored.window === undefined)
    throw new OptionError('timeColumn', `needs a window, and job "${names.job}" has none`);
  return { ...options, timeColumn, window: stored.window };
}
