/** Ids as UTF-8, end to end: id `i` is `bytes[offsets[i] .. offsets[i + 1])`. */
export interface IdList {
  readonly count: number;
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
}

export function idText({ bytes, offsets }: IdList, index: number): string {
  return bytes.toString('utf8', offsets[index], offsets[index + 1]);
}

/** Some of the ids, in the order given. */
export function pickIds(ids: IdList, order: Int32Array): IdList {
  const { bytes: source, offsets: sourceOffsets } = ids;
  const bytes = Buffer.allocUnsafe(sourceOffsets[ids.count]);
  const offsets = new Uint32Array(order.length + 1);
  for (let node = 0, to = 0; node < order.length; node++) {
    const end = sourceOffsets[order[node] + 1];
    for (let from = sourceOffsets[order[node]]; from < end;) bytes[to++] = source[from++];
    offsets[node + 1] = to;
  }
  return { count: order.length, bytes, offsets };
}
