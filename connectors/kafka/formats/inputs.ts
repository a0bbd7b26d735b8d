/** The topics that clients write to. A record there may be anything, so what cannot be read is a dead letter. */
import { MAX_RECORD_BYTES } from '../../../schemas/limits.js';
import type { Source } from '../../../schemas/options/source.js';
import type { Change } from '../../../schemas/records.js';
import { RegistryFailure, type SchemaRegistry } from '../../registry/client.js';
import { Decoder } from '../../sources/decoder.js';
import { attempt, type Effect } from '../../sources/row.js';
import { SourceReader } from '../../sources/source.js';
import { KafkaFailure } from '../client/failure.js';
import type { FetchedRecord } from '../client/records.js';
import { decodeChanges } from './changes.js';
import type { DeadLetter } from './dead-letters.js';
import type { Reading } from './format.js';

export type Routed = Change | DeadLetter;
type Read = (record: FetchedRecord) => Effect;

export function changesReading(registry: SchemaRegistry | undefined): Reading<Routed> {
  const decoder = new Decoder(registry);
  return withDeadLetters(async (records) => {
    const decodeFramed = await decoder.prepare(records.flatMap(({ value }) => value ?? []));
    return ({ value }) => ({ changes: decodeChanges(value, decodeFramed) });
  });
}

export function sourceReading(source: Source, registry: SchemaRegistry | undefined): Reading<Routed> {
  const reader = new SourceReader(source, registry);
  return withDeadLetters((records) => reader.prepare(records));
}

function withDeadLetters(prepare: (records: readonly FetchedRecord[]) => Promise<Read>): Reading<Routed> {
  return {
    chunked: false,
    async decoder(records) {
      const read = await prepare(records).catch((error: unknown) => {
        // The task starts over until the registry is back.
        throw error instanceof RegistryFailure ? new KafkaFailure(error.message, 'rejected') : error;
      });
      return (record) => {
        const { changes, fault } = effectOf(record, read);
        return fault === undefined ? changes : [...changes, { op: 'dead', record, reason: fault }];
      };
    },
  };
}

function effectOf(record: FetchedRecord, read: Read): Effect {
  if ((record.key?.length ?? 0) + (record.value?.length ?? 0) > MAX_RECORD_BYTES)
    return { changes: [], fault: `the record is larger than the limit of ${MAX_RECORD_BYTES} bytes` };
  return attempt(() => read(record));
}
