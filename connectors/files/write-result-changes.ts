import { ColumnBatch, type Batch, type Flow } from '../../pipeline/dataflow/batch.js';
import type { RowBlock } from '../../pipeline/similarity/sets/columns.js';
import type { ResultChange } from '../../schemas/records.js';
import type { Sink } from './output.js';
import { RowEncoder } from './row-encoder.js';

/** About what a pipe holds. */
const WRITE_LENGTH = 2 ** 16;
const NEEDS_ESCAPE = /["\\]|[^ -\uffff]/;

/** Writes JSON Lines, taking a slice only when the sink has room. Returns how many, once all are written. */
export async function writeResultChanges(
  slices: Iterable<Batch<Flow<ResultChange, RowBlock>>>,
  sink: Sink,
): Promise<number> {
  let count = 0;
  let text = '';
  // Columns hold a starting result, so all their rows are upserts.
  const encoder = new RowEncoder({ format: 'jsonl', opening: '{"op":"upsert","node":"' });
  for (const slice of slices) {
    count += slice.length;
    if (slice instanceof ColumnBatch) {
      if (text !== '') await sink.write(text);
      text = '';
      for (const chunk of encoder.encodeBlock(slice.columns)) await sink.write(chunk);
    } else text += linesOf(slice);
    if (text.length < WRITE_LENGTH) continue;
    await sink.write(text);
    text = '';
  }
  if (text !== '') await sink.write(text);
  return count;
}

/** What `JSON.stringify` gives for each, in less time. */
function linesOf(changes: Iterable<ResultChange>): string {
  let text = '';
  for (const change of changes) {
    const pair = `"node":"${escaped(change.node)}","neighbor":"${escaped(change.neighbor)}"`;
    if (change.op === 'retract') text += `{"op":"retract",${pair}}\n`;
    else text += `{"op":"upsert",${pair},"score":${change.score},"overlap":${change.overlap}}\n`;
  }
  return text;
}

function escaped(id: string): string {
  return NEEDS_ESCAPE.test(id) ? JSON.stringify(id).slice(1, -1) : id;
}
