import type { Codec, MessageCodec } from './codec.js';

/** A named, partitioned queue: an array in memory, a topic on Kafka. Order holds within a partition. */
export interface Channel<Record> {
  readonly name: string;
  partitionOf: (record: Record, partitions: number) => number;
  /** How its records are stored, where a runner stores them. By default, as JSON. */
  readonly codec?: ChannelCodec<Record>;
  /**
   * @internal How much its reader should take at once. By default a record may cause any amount of work. `light`
   * ones cause little, and a `backlog` is cheapest when it is taken whole.
   */
  readonly intake?: 'light' | 'backlog';
}

/** What is decoded is left open, so that a channel of more kinds of record serves a stream of fewer. */
type ChannelCodec<Record> =
  | (Pick<Codec<Record>, 'encode'> & Pick<Codec<unknown>, 'decode'>)
  | (Pick<MessageCodec<Record>, 'packer'> & Pick<MessageCodec<unknown>, 'decoder'>);
