/** The codecs of Kafka's record batches, for writing. A library loads on first use. */
import { gzipSync } from 'node:zlib';
import type { ClientOptions } from '../../../schemas/options/cluster.js';

export interface Compressor {
  /** Its number in a batch's attributes. */
  readonly codec: number;
  readonly compress: (records: Buffer) => Buffer;
}

export async function compressorOf({ compression }: ClientOptions): Promise<Compressor | undefined> {
  switch (compression) {
    case 'gzip':
      return { codec: 1, compress: gzipSync };
    case 'snappy':
      return { codec: 2, compress: (await import('snappyjs')).default.compress };
    case 'lz4':
      return { codec: 3, compress: (await import('lz4-napi')).compressFrameSync };
    default:
      return undefined;
  }
}
