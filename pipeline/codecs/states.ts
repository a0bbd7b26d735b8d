/** How each stateful stage's values are stored in its changelog. */
import { codecs } from '../../schemas/codecs/codecs.js';
import { branchOfPartial, partialOfBranch } from '../../schemas/codecs/entries.js';
import type { LocalNode, NodeState, PartialResults } from '../../schemas/records.js';
import type { Codec } from '../dataflow/codec.js';

export const ingestStateCodec: Codec<NodeState> = codecs.ingestState;
export const joinStateCodec: Codec<LocalNode> = codecs.joinState;
export const emitStateCodec: Codec<PartialResults> = {
  encode: (partials) => codecs.matches.encode({ entries: partials.map(branchOfPartial) }),
  decode: (bytes) => codecs.matches.decode(bytes).entries.map(partialOfBranch),
};
