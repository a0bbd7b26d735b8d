/** With a schema registry, a result's value has the registry's id in place of its single-object header. */
import * as z from 'zod/mini';
import { pairs } from '../../../pipeline/channels.js';
import type { Channel } from '../../../pipeline/dataflow/channel.js';
import type { Message, Packer } from '../../../pipeline/dataflow/codec.js';
import { codecs } from '../../../schemas/codecs/codecs.js';
import { HEADER_BYTES } from '../../../schemas/codecs/single-object.js';
import type { Pair } from '../../../schemas/records.js';
import { bodyOf, framePrefix } from '../../registry/framing.js';
import { packerOf } from '../runner/messages/codecs.js';

export const framing = z.object({
  schemaId: z.int(),
  /** The header that the id stands for, in hex, so that the job's own readers need no registry. */
  header: z.string(),
});

export type Framing = z.output<typeof framing>;

export const resultCodecOf = (channel: string) => (channel === pairs.name ? codecs.pair : codecs.neighbors);

export function framed<Record>(output: Channel<Record>, framing?: Framing): Channel<Record> {
  if (framing === undefined) return output;
  const prefix = framePrefix(framing.schemaId);
  const frame = ({ key, value }: Message) => ({
    key,
    value: value && Buffer.concat([prefix, value.subarray(HEADER_BYTES)]),
  });
  function packer(): Packer<Record> {
    if (resultCodecOf(output.name).schema.header.toString('hex') !== framing?.header)
      throw new Error('the job has registered another version of its output schema than this release writes');
    const plain = packerOf(output);
    return { add: (records) => plain.add(records).map(frame), finish: () => plain.finish().map(frame) };
  }
  return { ...output, codec: { packer } };
}

/** The rows in a value of either output topic. */
export function rowsOf(stored: Buffer, framing?: Framing): Pair[] {
  const value = framing ? Buffer.concat([Buffer.from(framing.header, 'hex'), bodyOf(stored)]) : stored;
  if (!codecs.neighbors.reads(value)) return [codecs.pair.decode(value)];
  const { node, neighbors } = codecs.neighbors.decode(value);
  return neighbors.map(({ neighbor, score, overlap }) => ({ node, neighbor, score, overlap }));
}
