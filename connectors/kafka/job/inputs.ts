/** The topics that clients write to. A record there may be anything, so what cannot be read is a dead letter. */
import { changeRulesOf, type JoinConfig } from '../../../pipeline/config.js';
import { Unreadable, type MessageCodec, type StoredMessage } from '../../../pipeline/dataflow/codec.js';
import type { Changes } from '../../../pipeline/stages/flows.js';
import { parseChange } from '../../../schemas/changes.js';
import { InputError, messageOf } from '../../../schemas/errors.js';
import { MAX_RECORD_BYTES } from '../../../schemas/limits.js';
import type { Source } from '../../../schemas/options/source.js';
import type { RowChange, RowEvent } from '../../../schemas/row-events.js';
import { parseTime } from '../../../schemas/times.js';
import { RegistryFailure, type SchemaRegistry } from '../../registry/client.js';
import { unframe } from '../../registry/framing.js';
import { Decoder } from '../../sources/decoder.js';
import { attempt, type Effect } from '../../sources/row.js';
import { SourceReader } from '../../sources/source.js';
import { KafkaFailure } from '../client/failure.js';
import { decodeChanges, fromAvro } from './decode-changes.js';

type Routable = Changes['record'];
type Read<Kind> = (record: StoredMessage) => Effect<Kind>;

export function changesCodec(config: JoinConfig, registry?: SchemaRegistry): MessageCodec<Routable> {
  const decoder = new Decoder(registry);
  const rules = changeRulesOf(config, 'optional');
  return withDeadLetters(timedIn(config), async (records) => {
    const decode = await decoder.prepare(
      records.flatMap(({ value, headers }) => (value ? { bytes: value, headers } : [])),
    );
    return ({ value, headers }) => ({
      changes: [
        value && unframe(value, 'value', headers)?.body === value
          ? parseChange(fromAvro(decode(value, 'value', headers)), rules)
          : decodeChanges(value, decode, rules),
      ],
    });
  });
}

export function sourceCodec(
  source: Source,
  config: JoinConfig,
  registry?: SchemaRegistry,
): MessageCodec<Routable> {
  const reader = readerOf(source, config, registry);
  return withDeadLetters(timedIn(config), (records) => reader.prepareChanges(records));
}

export function tableCodec(
  source: Source,
  config: JoinConfig,
  registry?: SchemaRegistry,
): MessageCodec<RowEvent> {
  const reader = readerOf(source, config, registry);
  // Where rows bring their times, a record's must not move the clock.
  const timeOfRecord = (timestamp: number) =>
    source.timeField === undefined ? checkedTimestamp(timestamp) : null;
  const placed = (change: RowChange, { timestamp, offset }: StoredMessage): RowEvent => ({
    ...change,
    time: config.window === undefined ? null : (change.time ?? timeOfRecord(timestamp)),
    // The stage knows it.
    partition: 0,
    offset,
  });
  return withDeadLetters(placed, (records) => reader.prepareRows(records));
}

function readerOf(source: Source, config: JoinConfig, registry?: SchemaRegistry): SourceReader {
  return new SourceReader({ ...source, tokensOf: changeRulesOf(config, 'optional').tokensOf }, registry);
}

const timedIn = ({ window }: JoinConfig) => (window === undefined ? (change: Routable) => change : timed);

function withDeadLetters<Kind, Complete>(
  complete: (change: Kind, record: StoredMessage) => Complete,
  prepare: (records: readonly StoredMessage[]) => Promise<Read<Kind>>,
): MessageCodec<Complete> {
  return {
    async decoder(records) {
      const read = await prepare(records).catch((error: unknown) => {
        // The task starts over until the registry is back.
        throw error instanceof RegistryFailure ? new KafkaFailure(error.message, 'rejected') : error;
      });
      return (record) => {
        const { changes, fault } = attempt(() => {
          if ((record.key?.length ?? 0) + (record.value?.length ?? 0) > MAX_RECORD_BYTES)
            throw new InputError(`the record is larger than the limit of ${MAX_RECORD_BYTES} bytes`);
          const effect = read(record);
          return { ...effect, changes: effect.changes.map((change) => complete(change, record)) };
        });
        return fault === undefined ? changes : [...changes, new Unreadable(fault)];
      };
    },
  };
}

/** An edge without a time takes its record's. */
function timed(change: Routable, { timestamp }: StoredMessage): Routable {
  if (change.op === 'edits') {
    const hasAll = change.times.length > 0 && !change.times.includes(-Infinity);
    return hasAll ? change : { ...change, clock: checkedTimestamp(timestamp) };
  }
  if (change.time !== undefined || (change.op !== 'add' && change.op !== 'set')) return change;
  return { ...change, time: checkedTimestamp(timestamp) };
}

function checkedTimestamp(timestamp: number): number {
  if (timestamp < 0) throw new InputError('neither the change nor its record has a time');
  try {
    return parseTime(new Date(timestamp));
  } catch (error) {
    throw new InputError(`the record's timestamp ${messageOf(error)}`);
  }
}
