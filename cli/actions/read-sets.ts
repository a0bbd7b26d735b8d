import { readGraph } from '../../connectors/files/read-graph.js';
import { liveConfigOf, type LiveOptions } from '../../pipeline/options.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { checkTimeColumn, withinWindow } from '../../pipeline/similarity/sets/window.js';
import { refuseTokens, type InputOptions } from '../../schemas/options/files.js';
import type { Messages } from '../output/messages.js';

/** Reads a graph to plan from, and says how it was read. */
export async function readSets(
  files: readonly string[],
  options: InputOptions & LiveOptions,
  messages: Messages,
): Promise<SetTable> {
  refuseTokens(options);
  checkTimeColumn(options);
  const { batches, readings } = readGraph(files, options, (done) => messages.progress('reading', done));
  const sets = await gatherSets(batches).finally(() => messages.endProgress());
  messages.report(readings);
  return withinWindow(sets, liveConfigOf(options).window);
}
