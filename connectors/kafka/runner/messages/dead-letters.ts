/** A record that could not be read keeps its key and value, so that it can be mended and sent again. */
import { sizeOf } from '../../client/produce-request.js';
import type { FetchedRecord, OutgoingRecord, TopicPartition } from '../../client/records.js';

/** The copy must fit the record limit, which the original may have passed only by compression. */
const KEPT = { keyBytes: 64 * 1024, valueBytes: 768 * 1024, headerBytes: 16 * 1024, reasonLength: 1000 };

export const REASON_HEADER = 'lsf-join.reason';

export interface DeadLetter {
  readonly source: TopicPartition;
  readonly record: Pick<FetchedRecord, 'key' | 'value' | 'offset'> & Partial<Pick<FetchedRecord, 'headers'>>;
  readonly reason: string;
}

export function deadLetterRecord({
  source,
  record: { key, value, offset, headers = {} },
  reason,
}: DeadLetter): OutgoingRecord {
  const truncated = (key?.length ?? 0) > KEPT.keyBytes || (value?.length ?? 0) > KEPT.valueBytes;
  return {
    key: key?.subarray(0, KEPT.keyBytes),
    value: value?.subarray(0, KEPT.valueBytes) ?? null,
    headers: {
      // They may hold the id of its schema.
      ...(sizeOf({ value: null, headers }) <= KEPT.headerBytes && headers),
      [REASON_HEADER]: reason.slice(0, KEPT.reasonLength),
      'lsf-join.topic': source.topic,
      'lsf-join.partition': String(source.partition),
      'lsf-join.offset': String(offset),
      ...(truncated && { 'lsf-join.truncated': 'true' }),
    },
  };
}
