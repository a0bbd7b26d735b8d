import { readChanges } from '../../../connectors/files/read-changes.js';
import { withJob, type Job } from '../../../connectors/kafka/job/job.js';
import { Loader } from '../../../connectors/kafka/job/loader.js';
import { counted } from '../../../connectors/wording.js';
import type { LiveOptions } from '../../../pipeline/options.js';
import { markedIds } from '../../../pipeline/similarity/sides.js';
import { InputError, OptionError } from '../../../schemas/errors.js';
import { SIDE_MARKS, type Side } from '../../../schemas/ids.js';
import { givenInputOptions, type InputOptions } from '../../../schemas/options/files.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { loadOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';
import { readSets } from '../read-sets.js';

type LoadOptions = InputOptions & LiveOptions & { readonly side?: Side };

export async function load(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(loadOptions, flags);
  if (settings.changes) refuseGraphOptions(settings);
  const messages = new Messages(settings);
  const send = settings.changes ? sendChanges : sendGraph;
  try {
    const sent = await withJob(settings, async (job) =>
      send(await Loader.open(job), files, asTheJobReads(withTimes(settings, job), job), messages),
    );
    messages.note(`Sent ${sent} to job "${settings.job}"`);
  } finally {
    messages.endProgress();
  }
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
function asTheJobReads(options: LoadOptions, { definition, names }: Job): LoadOptions {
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
  if (side !== undefined && !twoSided)
    throw new OptionError('side', `needs a two-sided job, and "${names.job}" is not`);
  return { ...options, tokens, weightColumn, side: twoSided ? (side ?? 'first') : undefined };
}

/** Ignoring one, such as --undirected, would load something else than was meant. */
function refuseGraphOptions(settings: LoadOptions): void {
  const option = settings.side
    ? 'side'
    : givenInputOptions(settings).find((given) => given !== 'skipBadRows');
  if (option !== undefined) throw new OptionError(option, 'is for a graph, and does not go with --changes');
}

/** The files are read whole first, so a fault in them sends nothing. */
async function sendGraph(
  loader: Loader,
  files: readonly string[],
  options: LoadOptions,
  messages: Messages,
): Promise<string> {
  const sets = await readSets(files, options, messages);
  const nodeIds = options.side ? markedIds(sets.nodeIds, SIDE_MARKS[options.side]) : sets.nodeIds;
  await loader.addSets({ ...sets, nodeIds }, (done) => messages.longProgress('sending', done));
  return `${counted(sets.members.length, 'edge')} of ${counted(sets.nodeIds.count, 'node')}`;
}

/** Changes are sent as they come, since the input may have no end. Like `watch`, it reports a bad line and goes on. */
async function sendChanges(
  loader: Loader,
  files: readonly string[],
  options: InputOptions,
  messages: Messages,
): Promise<string> {
  let [changes, badLines] = [0, 0];
  const onBadLine = (error: InputError) => {
    badLines++;
    messages.warn(error.message);
  };
  try {
    for (const file of files)
      for await (const batch of readChanges(file, onBadLine, loader.rules)) {
        changes += batch.length;
        await loader.send(batch);
      }
  } finally {
    await loader.flush();
  }
  const sent = counted(changes, 'change');
  if (badLines === 0) return sent;
  const skipped = counted(badLines, 'bad line');
  if (options.skipBadRows) return `${sent}, without ${skipped},`;
  throw new InputError(`sent ${sent}, but left out ${skipped}; --skip-bad-rows allows that`);
}
