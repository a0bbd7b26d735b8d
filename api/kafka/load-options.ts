import type { Job } from '../../connectors/kafka/job/job.js';
import type { LiveOptions } from '../../pipeline/options.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { markedIds } from '../../pipeline/similarity/sides.js';
import { OptionError } from '../../schemas/errors.js';
import { SIDE_MARKS, type Side } from '../../schemas/ids.js';
import type { InputOptions } from '../../schemas/options/files.js';

export type LoadOptions = InputOptions & LiveOptions & { readonly side?: Side };

/** How a graph is read for a job. */
export function loadOptionsFor(options: LoadOptions, job: Job): LoadOptions {
  return withTokensWeightsAndSide(withTimes(options, job), job);
}

export function onSide(sets: SetTable, { side }: LoadOptions): SetTable {
  return side ? { ...sets, nodeIds: markedIds(sets.nodeIds, SIDE_MARKS[side]) } : sets;
}

/** Without a column of times, edges take the time at which they are sent. */
function withTimes(options: LoadOptions, { definition, names }: Job): LoadOptions {
  const stored = definition.options as Pick<InputOptions, 'timeColumn'> & LiveOptions;
  const timeColumn = options.timeColumn ?? stored.timeColumn;
  if (timeColumn === undefined) return options;
  if (stored.window === undefined)
    throw new OptionError('timeColumn', `needs a window, and job "${names.job}" has none`);
  return { ...options, timeColumn, window: stored.window };
}

/** The job's tokens and column of weights hold for every file, and a side needs two of them. */
function withTokensWeightsAndSide(options: LoadOptions, job: Job): LoadOptions {
  const { definition, names } = job;
  const stored = definition.options as Pick<InputOptions, 'tokens' | 'weightColumn'>;
  const { weighted, twoSided } = definition.plan.query;
  const { tokens = stored.tokens, weightColumn = stored.weightColumn, side } = options;
  if (tokens !== stored.tokens)
    throw new OptionError(
      'tokens',
      `is fixed by init, and job "${names.job}" has ${stored.tokens ?? 'none'}`,
    );
  if (weightColumn !== undefined && !weighted)
    throw new OptionError('weightColumn', `needs a weighted job, and "${names.job}" is not`);
  checkSide(side, job);
  return { ...options, tokens, weightColumn, side: twoSided ? (side ?? 'first') : undefined };
}

export function checkSide(side: Side | undefined, { definition, names }: Job): void {
  if (side !== undefined && !definition.plan.query.twoSided)
    throw new OptionError('side', `needs a two-sided job, and "${names.job}" is not`);
}
