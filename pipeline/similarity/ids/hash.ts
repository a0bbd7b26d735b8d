/**
 * MurmurHash3 (x86, 32 bits) of an id's UTF-8 bytes. It places nodes in partitions and buckets,
 * so its values are part of the stored format and never change.
 */

export function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed | 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash ^= scramble(bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let shift = 0; at < end; shift += 8) tail |= bytes[at++] << shift;
  return mix(hash ^ scramble(tail) ^ (end - start));
}

let scratch = Buffer.allocUnsafe(1024);

export function hashText(text: string, seed: number): number {
  if (text.length * 3 > scratch.length) scratch = Buffer.allocUnsafe(text.length * 3);
  return hashBytes(scratch, 0, scratch.write(text), seed);
}

/** A bijection on 32 bits in which every input bit moves every output bit. The result is unsigned. */
export function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

function scramble(word: number): number {
  word = Math.imul(word, 0xcc9e2d51);
  return Math.imul((word << 15) | (word >>> 17), 0x1b873593);
}
