/** Writes a graph that the readers take back as it was. */
import { OptionError } from '../../schemas/errors.js';
import type { GraphEdge } from '../../schemas/records.js';
import { quoted } from '../wording.js';
import type { Sink } from './output.js';
import { looksLikeFormula, rowSyntax } from './row-syntax.js';
import type { ResultOptions } from './write-result.js';

type Column = keyof GraphEdge;

/** Returns how many there were. No id is guarded against spreadsheets, since that would make it another id. */
export async function writeEdges(
  batches: AsyncIterable<readonly GraphEdge[]>,
  columns: readonly Column[],
  sink: Sink,
  { count, rawIds, onWarning }: ResultOptions,
): Promise<number> {
  const { format } = sink;
  if (format === 'parquet') throw new OptionError('graph', 'is written as csv, tsv or jsonl');
  const syntax = rowSyntax({ format, rawIds: true });
  const valueOf = (edge: GraphEdge, column: Column) =>
    column === 'time' ? new Date(edge.time ?? NaN).toISOString() : edge[column];
  const lineOf = (edge: GraphEdge) =>
    format === 'jsonl'
      ? JSON.stringify(Object.fromEntries(columns.map((column) => [column, valueOf(edge, column)])))
      : columns.map((column) => syntax.id(String(valueOf(edge, column)))).join(syntax.between);

  let header = format === 'jsonl' ? '' : `${columns.join(syntax.between)}\n`;
  let [edges, warned] = [0, rawIds === true || format === 'jsonl'];
  for await (const batch of batches) {
    edges += batch.length;
    if (count) continue;
    const odd = warned
      ? undefined
      : batch.flatMap((edge) => [edge.node, edge.dimension]).find(looksLikeFormula);
    if (odd !== undefined) {
      onWarning(
        `ids are written as they are, and a spreadsheet would run some as formulas, such as ${quoted(odd)}`,
      );
      warned = true;
    }
    await sink.write(header + batch.map((edge) => `${lineOf(edge)}\n`).join(''));
    header = '';
  }
  if (count) await sink.write(`${edges}\n`);
  return edges;
}
