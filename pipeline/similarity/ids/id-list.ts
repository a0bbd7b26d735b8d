/** Ids as UTF-8, end to end: id `i` is `bytes[offsets[i] .. offsets[i + 1])`. */
export interface IdList {
  readonly count: number;
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
}

export function idText({ bytes, offsets }: IdList, index: number): string {
  return bytes.toString('utf8', offsets[index], offsets[index + 1]);
}
