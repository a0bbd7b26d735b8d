/** Between a channel's records and its topic's messages. */
import { recordsOf, type Batch } from '../../../../pipeline/dataflow/batch.js';
import type { Channel } from '../../../../pipeline/dataflow/channel.js';
import {
  JSON_CODEC,
  messageEach,
  Unreadable,
  type Codec,
  type DecodeMessage,
  type Packer,
  type StoredMessage,
} from '../../../../pipeline/dataflow/codec.js';
import type { OutputBatch } from '../../../../pipeline/dataflow/step-task.js';
import { messageOf } from '../../../../schemas/errors.js';
import type { Deployment, Role } from '../deployment/deployment.js';
import { chunking } from './chunks.js';
import type { Outbox } from './outbox.js';

export interface ChannelReader {
  /** Whether a value may come in chunks. */
  readonly chunked: boolean;
  decoder(messages: readonly StoredMessage[]): DecodeMessage<unknown> | Promise<DecodeMessage<unknown>>;
}

export function packerOf<Record>({ codec = JSON_CODEC, name }: Channel<Record>): Packer<Record> {
  const packer = (
    'encode' in codec ? messageEach((record: Record) => ({ value: bytesOf(codec, record) })) : codec
  ).packer?.();
  if (packer === undefined) throw new Error(`the channel ${name} cannot be written`);
  return packer;
}

/** Only a queue has chunks: any client may read or write the other topics. */
export function readerOf(
  { codec = JSON_CODEC, name }: Channel<never>,
  role: Role | undefined,
): ChannelReader {
  const chunked = role === 'queue';
  if (!('decode' in codec)) {
    if (codec.decoder === undefined) throw new Error(`the channel ${name} cannot be read`);
    return { chunked, decoder: codec.decoder.bind(codec) };
  }
  const decode: DecodeMessage<unknown> = ({ value }) => {
    try {
      if (value === null) throw new Error('the record has no value');
      return [codec.decode(value)];
    } catch (error) {
      // Anyone may write to an input. Elsewhere the pipeline has written it, and must not lose it.
      if (role === 'input') return [new Unreadable(messageOf(error))];
      throw error;
    }
  };
  return { chunked, decoder: () => decode };
}

export function post(
  job: Deployment,
  { channel: name, partition, records }: OutputBatch<Batch>,
  outbox: Outbox,
): void {
  const { channel, role } = job.channels.get(name) ?? {};
  if (channel === undefined) throw new Error(`the pipeline has no channel ${name}`);
  const openPacker = () => (role === 'queue' ? chunking(packerOf(channel)) : packerOf(channel));
  outbox.add({ topic: job.topicOf(name), partition }, openPacker, recordsOf(records));
}

/** A copy, unless it is a Buffer, whose memory a codec must not use again. */
export function bytesOf<Value>(codec: Pick<Codec<Value>, 'encode'>, value: Value): Buffer {
  const bytes = codec.encode(value);
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
}
