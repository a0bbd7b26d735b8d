import { loadOptionsFor, onSide, type LoadOptions } from '../../../api/kafka/load-options.js';
import { readChanges } from '../../../connectors/files/read-changes.js';
import { withJob } from '../../../connectors/kafka/job/job.js';
import { Loader } from '../../../connectors/kafka/job/loader.js';
import { counted } from '../../../connectors/wording.js';
import { InputError, OptionError } from '../../../schemas/errors.js';
import { givenInputOptions, type InputOptions } from '../../../schemas/options/files.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { loadOptions } from '../../options/kafka.js';
import { Messages } from '../../output/messages.js';
import { readSets } from '../read-sets.js';

export async function load(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(loadOptions, flags);
  if (settings.changes) refuseGraphOptions(settings);
  const messages = new Messages(settings);
  const send = settings.changes ? sendChanges : sendGraph;
  try {
    const sent = await withJob(
      settings,
      async (job) => send(await Loader.open(job), files, loadOptionsFor(settings, job), messages),
      { orRetired: true },
    );
    messages.note(`Sent ${sent} to job "${settings.job}"`);
  } finally {
    messages.endProgress();
  }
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
  await loader.addSets(onSide(sets, options), (done) => messages.longProgress('sending', done));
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
