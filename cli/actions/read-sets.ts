import { chosenIds } from '../../api/chosen-ids.js';
import { openFiles, type GraphOptions } from '../../api/graph-source.js';
import { requestOf } from '../../api/join.js';
import type { JoinSettings } from '../../api/options.js';
import { liveConfigOf, type LiveOptions } from '../../pipeline/options.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { takingPart, warnOfUnknown, withValues } from '../../pipeline/similarity/sets/shape.js';
import { checkTimeColumn, withinWindow } from '../../pipeline/similarity/sets/window.js';
import type { Messages } from '../output/messages.js';

/** Reads a graph whole, and says how it was read. */
export async function readSets(
  files: readonly string[],
  options: GraphOptions & LiveOptions,
  messages: Messages,
): Promise<SetTable> {
  checkTimeColumn(options);
  const graph = openFiles(files, options, (done) => messages.progress('reading', done));
  const sets = await gatherSets(graph).finally(() => messages.endProgress());
  messages.report(graph.readings());
  return withinWindow(sets, liveConfigOf(options).window);
}

/** The graph as `join` would take it. */
export async function readJoinedSets(
  files: readonly string[],
  settings: JoinSettings,
  messages: Messages,
): Promise<SetTable> {
  const { query, weighting } = requestOf(settings, true);
  const only = settings.only === undefined ? undefined : await chosenIds(settings.only, settings.encoding);
  const sets = withValues(await readSets(files, settings, messages), query, { weighting });
  if (only) warnOfUnknown(only, sets, query, (warning) => messages.warn(warning));
  return takingPart(sets, query, only);
}

/** All that a command reads, and so may not overwrite. */
export function inputsOf(
  files: readonly string[],
  { against, only }: { against?: unknown; only?: unknown },
): string[] {
  return [...files, against, only].filter((path) => typeof path === 'string');
}
