import type { GraphEdge } from '../../schemas/records.js';
import { quoted } from '../wording.js';
import type { Sink } from './output.js';
import { recordWriter, type ResultOptions } from './record-writer.js';
import { looksLikeFormula } from './row-syntax.js';

/** Writes a graph that the readers take back as it was. */

/** Returns how many there were. No id is guarded against spreadsheets, since that would make it another id. */
export async function writeEdges(
  batches: AsyncIterable<readonly GraphEdge[]>,
  columns: readonly (keyof GraphEdge)[],
  sink: Sink,
  options: ResultOptions,
): Promise<number> {
  const types = Object.fromEntries(
    columns.map((column) => [column, column === 'weight' ? 'double' : 'text'] as const),
  );
  const writer = await recordWriter<Record<string, unknown>>(sink, types, { ...options, rawIds: true });
  let [edges, mayWarn] = [0, !options.rawIds && !options.count && ['csv', 'tsv'].includes(sink.format)];
  for await (const batch of batches) {
    edges += batch.length;
    const odd = mayWarn
      ? batch.flatMap((edge) => [edge.node, edge.dimension]).find(looksLikeFormula)
      : undefined;
    if (odd !== undefined) {
      options.onWarning(
        `ids are written as they are, and a spreadsheet would run some as formulas, such as ${quoted(odd)}`,
      );
      mayWarn = false;
    }
    await writer.write(
      batch.map(({ time, ...edge }) =>
        time === undefined ? edge : { ...edge, time: new Date(time).toISOString() },
      ),
    );
  }
  await writer.end();
  return edges;
}
