import type { Neighbor } from '../records.js';
import { ByteReader, ByteWriter } from './avro-bytes.js';
import { codecs } from './codecs.js';

/** A top-k list as the `neighbors` array of neighbors.v1.avsc. The join writes it once, and it goes out as it is. */

const writer = new ByteWriter();

export function encodeNeighbors(neighbors: readonly Neighbor[]): Buffer {
  if (neighbors.length > 0) writer.count(neighbors.length);
  for (const { neighbor, score, overlap } of neighbors) {
    writer.text(neighbor);
    writer.double(score);
    writer.count(overlap);
  }
  writer.count(0);
  return writer.take();
}

export function decodeNeighbors(bytes: Buffer): Neighbor[] {
  const reader = new ByteReader(bytes);
  const neighbors: Neighbor[] = [];
  for (let left = reader.count(); left > 0; left--)
    neighbors.push({ neighbor: reader.text(), score: reader.double(), overlap: reader.count() });
  return neighbors;
}

export const isEmptyList = (bytes: Buffer) => bytes.length === 1;

/** A value of the neighbors topic. */
export function encodeList(node: string, neighbors: Buffer): Buffer {
  writer.raw(codecs.neighbors.schema.header);
  writer.text(node);
  writer.raw(neighbors);
  return writer.take();
}
