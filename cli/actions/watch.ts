/** Runs a watch from a starting graph and standard input to an output, with figures and a summary. */
import { openFiles } from '../../api/graph-source.js';
import { openWatch } from '../../api/watch.js';
import { withOutput, type Sink } from '../../connectors/files/output.js';
import { readChanges } from '../../connectors/files/read-changes.js';
import { writeResultChanges } from '../../connectors/files/write-result-changes.js';
import { counted } from '../../connectors/wording.js';
import { queryOf } from '../../pipeline/similarity/query.js';
import type { JoinStats } from '../../pipeline/stats.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import { parseOptions } from '../../schemas/options/validation.js';
import { watchCommandOptions, type WatchCommandSettings } from '../options/watch.js';
import { Messages } from '../output/messages.js';
import { withStats } from '../output/stats-file.js';
import { summaryOf } from '../output/summary.js';
import { keepTicksFast } from './keep-ticks-fast.js';
import { inputsOf } from './read-sets.js';
import type { Publish } from './serve-watch.js';

/** The graph and the result are counted as they end. `joinSeconds` leaves out the wait for input. */
interface WatchStats extends Omit<JoinStats, 'totalSeconds'> {
  readonly changes: number;
  readonly badLines: number;
  readonly resultChanges: number;
}

export async function watchChanges(files: readonly string[], flags: unknown): Promise<void> {
  const settings = parseOptions(watchCommandOptions, flags);
  if (inputsOf(files, settings).includes('-'))
    throw new InputError('the starting graph must be a file: stdin carries the changes');
  const messages = new Messages(settings);
  if (settings.port !== undefined) {
    keepTicksFast();
    const { serveWatch } = await import('./serve-watch.js');
    return serveWatch(settings, messages, (publish) => watchToEnd(files, settings, messages, publish));
  }
  for (const option of ['host', 'tokenFile'] as const)
    if (settings[option] !== undefined) throw new OptionError(option, 'needs --port');
  return watchToEnd(files, settings, messages);
}

async function watchToEnd(
  files: readonly string[],
  settings: WatchCommandSettings,
  messages: Messages,
  publish?: Publish,
): Promise<void> {
  const inputs = [...inputsOf(files, settings), '-'];
  try {
    const stats = await withStats(settings, inputs, () =>
      withOutput(settings, inputs, (sink) => follow(files, settings, sink, messages, publish)),
    );
    const skipped = stats.badLines === 0 ? '' : ` (${counted(stats.badLines, 'bad line')} skipped)`;
    messages.note(
      `${counted(stats.changes, 'change')} read${skipped}, ${counted(stats.resultChanges, 'result change')} written`,
      ...summaryOf(queryOf(settings), stats),
    );
  } finally {
    messages.endProgress();
  }
}

async function follow(
  files: readonly string[],
  settings: WatchCommandSettings,
  sink: Sink,
  messages: Messages,
  publish?: Publish,
): Promise<WatchStats> {
  const graph = openFiles(files, settings, (done) => messages.progress('reading', done));
  const { live, start } = await openWatch(graph, settings);
  messages.endProgress();
  messages.report(graph.readings());

  const served = publish?.(live);
  const totals = { changes: 0, badLines: 0, resultChanges: 0, joinSeconds: 0 };
  async function write(slices: typeof start): Promise<void> {
    const began = performance.now();
    totals.resultChanges += await writeResultChanges(served?.record(slices) ?? slices, sink);
    totals.joinSeconds += (performance.now() - began) / 1000;
  }
  function skip(badLine: InputError): void {
    totals.badLines++;
    messages.warn(badLine.message);
  }

  await write(start);
  for await (const changes of readChanges('-', skip, live.rules)) {
    totals.changes += changes.length;
    await write(live.apply(changes));
  }
  return { ...live.stats(), ...totals };
}
