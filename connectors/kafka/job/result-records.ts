/** From the records of a result topic to a table. */
import { pairs } from '../../../pipeline/channels.js';
import { isDirected } from '../../../pipeline/similarity/query.js';
import { ByteReader } from '../../../schemas/codecs/avro-bytes.js';
import { HEADER_BYTES } from '../../../schemas/codecs/single-object.js';
import { ListTable } from '../../lookup/list-table.js';
import { PairTable } from '../../lookup/pair-table.js';
import type { ResultTable } from '../../lookup/result-table.js';
import { bodyOf } from '../../registry/framing.js';
import type { FetchedRecord } from '../client/records.js';
import type { Job } from './job.js';
import { resultCodecOf } from './result-framing.js';

export function tableOf({ output, definition }: Job): ResultTable {
  return output === pairs.name ? new PairTable(isDirected(definition.plan.query)) : new ListTable();
}

/** Ids go from a record's bytes to the table's, and never become strings. */
export function applyRecord(
  { output, definition }: Job,
  table: ResultTable,
  { key, value }: FetchedRecord,
): void {
  if (value === null) table.delete(String(key));
  else if (definition.registry) table.put(new ByteReader(bodyOf(value)));
  else {
    resultCodecOf(output).check(value);
    table.put(new ByteReader(value, HEADER_BYTES));
  }
}
