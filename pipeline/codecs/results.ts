/** The output topics. A key is plain text, so a pair or a node keeps its key whatever becomes of the schemas. */
import { codecs } from '../../schemas/codecs/codecs.js';
import type { NeighborList, ResultChange } from '../../schemas/records.js';
import { messageEach } from '../dataflow/codec.js';

export const pairsCodec = messageEach((change: ResultChange) => ({
  key: JSON.stringify([change.node, change.neighbor]),
  value: change.op === 'upsert' ? codecs.pair.encode(change) : null,
}));

export const neighborsCodec = messageEach((list: NeighborList) => ({
  key: list.node,
  value: list.neighbors.length > 0 ? codecs.neighbors.encode(list) : null,
}));
