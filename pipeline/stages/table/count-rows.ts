import { EditReader, EditWriter, Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { recordsOf } from '../../dataflow/batch.js';
import type { ColumnarStage } from '../../dataflow/stage.js';
import type { Store } from '../../dataflow/store.js';
import type { Requests } from '../flows.js';
import type { TableEdits } from './channels.js';

/** Counts the rows behind each edge, and lets a remove through only for the last. It is part of ingest, and bears that name. */
export const countRows: ColumnarStage<Requests, Requests> = {
  columnar: true,
  name: 'ingest',
  open(context) {
    const counts = context.store<number>({ name: 'counts' });
    const writer = new EditWriter();
    return {
      *process(batch) {
        const passed: Requests['record'][] = [];
        for (const record of recordsOf(batch)) {
          passed.push(
            record.op === 'edits' && (record as TableEdits).counted ? count(record, counts, writer) : record,
          );
          yield [];
        }
        yield passed;
      },
    };
  },
};

/** An add or a remove here has one dimension. */
function count(block: EditBlock, counts: Store<number>, writer: EditWriter): EditBlock {
  for (const reader = new EditReader(block); reader.next();) {
    reader.skipDimensions();
    if (reader.op === Op.add || reader.op === Op.remove) {
      // The entry's bytes after its op: the node and the dimension, each with its length.
      const edge = reader.bytes.toString('latin1', reader.entryStart + 1, reader.at - 1);
      const rows = (counts.get(edge) ?? 0) + (reader.op === Op.add ? 1 : -1);
      if (rows > 0) counts.set(edge, rows);
      else counts.delete(edge);
      if (reader.op === Op.remove && rows > 0) continue;
    }
    writer.copy(reader);
    for (let index = 0; block.times.length > 0 && index < reader.length; index++)
      writer.time(reader.timeOf(index));
  }
  return writer.close(block.partition, block.round, block.clock);
}
