import { readGraph } from '../../connectors/files/read-graph.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { refuseTokens, type InputOptions } from '../../schemas/options/files.js';
import type { Messages } from '../output/messages.js';

/** Reads a graph to plan from, and says how it was read. */
export async function readSets(
  files: readonly string[],
  options: InputOptions,
  messages: Messages,
): Promise<SetTable> {
  refuseTokens(options);
  const { batches, readings } = readGraph(files, options, (done) => messages.progress('reading', done));
  const sets = await gatherSets(batches).finally(() => messages.endProgress());
  messages.report(readings);
  return sets;
}
