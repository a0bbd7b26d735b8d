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
  const length = toScratch(text);
  return hashBytes(scratch, 0, length, seed);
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

/** The hash by which Java's Kafka clients place a key: MurmurHash2 under their seed, without its sign. */
export function javaKeyHash(key: string): number {
  const MULTIPLIER = 0x5bd1e995;
  const length = toScratch(key);
  let hash = 0x9747b28c ^ length;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = Math.imul(scratch.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (at < length) hash = Math.imul(hash ^ scratch.readUIntLE(at, length - at), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return (hash ^ (hash >>> 15)) & 0x7fffffff;
}

/** Returns how many bytes the text takes there. */
function toScratch(text: string): number {
  if (text.length * 3 > scratch.length) scratch = Buffer.allocUnsafe(text.length * 3);
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) > 127) return scratch.write(text);
    scratch[at] = text.charCodeAt(at);
  }
  return text.length;
}
