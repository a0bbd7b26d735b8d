import { codecs } from '../../schemas/codecs/codecs.js';
import { encodeList, isEmptyList } from '../../schemas/codecs/neighbor-list.js';
import type { NeighborList, ResultChange } from '../../schemas/records.js';
import { messageEach } from '../dataflow/codec.js';

/** The output topics. A key is plain text, so a pair or a node keeps its key whatever becomes of the schemas. */

export function keyOfResult(result: ResultChange | NeighborList): string {
  return result.op === 'list' ? result.node : JSON.stringify([result.node, result.neighbor]);
}

/** What a tombstone under this key of `pairs` says. */
export function retractionOf(key: string): ResultChange {
  const [node, neighbor] = JSON.parse(key) as [string, string];
  return { op: 'retract', node, neighbor };
}

export const pairsCodec = messageEach((change: ResultChange) => ({
  key: keyOfResult(change),
  value: change.op === 'upsert' ? codecs.pair.encode(change) : null,
}));

export const neighborsCodec = messageEach((list: NeighborList) => ({
  key: keyOfResult(list),
  value: isEmptyList(list.neighbors) ? null : encodeList(list.node, list.neighbors),
}));
