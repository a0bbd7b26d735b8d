/** The topics that clients write to. A record there may be anything, so what cannot be read is a dead letter. */
import { Unreadable, type MessageCodec, type StoredMessage } from '../../../pipeline/dataflow/codec.js';
import { MAX_RECORD_BYTES } from '../../../schemas/limits.js';
import type { Source } from '../../../schemas/options/source.js';
import type { Change } from '../../../schemas/records.js';
import { RegistryFailure, type SchemaRegistry } from '../../registry/client.js';
import { Decoder } from '../../sources/decoder.js';
import { attempt, type Effect } from '../../sources/row.js';
import { SourceReader } from '../../sources/source.js';
import { KafkaFailure } from '../client/failure.js';
import { decodeChanges } from './decode-changes.js';

type Read = (record: StoredMessage) => Effect;

export function changesCodec(registry: SchemaRegistry | undefined): MessageCodec<Change> {
  const decoder = new Decoder(registry);
  return withDeadLetters(async (records) => {
    const decodeFramed = await decoder.prepare(records.flatMap(({ value }) => value ?? []));
    return ({ value }) => ({ changes: decodeChanges(value, decodeFramed) });
  });
}

export function sourceCodec(source: Source, registry: SchemaRegistry | undefined): MessageCodec<Change> {
  const reader = new SourceReader(source, registry);
  return withDeadLetters((records) => reader.prepare(records));
}

function withDeadLetters(
  prepare: (records: readonly StoredMessage[]) => Promise<Read>,
): MessageCodec<Change> {
  return {
    async decoder(records) {
      const read = await prepare(records).catch((error: unknown) => {
        // The task starts over until the registry is back.
        throw error instanceof RegistryFailure ? new KafkaFailure(error.message, 'rejected') : error;
      });
      return (record) => {
        const { changes, fault } = effectOf(record, read);
        return fault === undefined ? changes : [...changes, new Unreadable(fault)];
      };
    },
  };
}

function effectOf(record: StoredMessage, read: Read): Effect {
  if ((record.key?.length ?? 0) + (record.value?.length ?? 0) > MAX_RECORD_BYTES)
    return { changes: [], fault: `the record is larger than the limit of ${MAX_RECORD_BYTES} bytes` };
  return attempt(() => read(record));
}
