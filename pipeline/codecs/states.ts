import { codecs } from '../../schemas/codecs/codecs.js';
import type { EditBlock } from '../../schemas/codecs/edit-block.js';
import { decodeEdits, encodeEdits } from '../../schemas/codecs/edit-codec.js';
import { branchOfPartial, partialOfBranch } from '../../schemas/codecs/entries.js';
import { encodeList, encodeNeighbors } from '../../schemas/codecs/neighbor-list.js';
import { HEADER_BYTES } from '../../schemas/codecs/single-object.js';
import type { PartialPair, RoundState } from '../../schemas/records.js';
import type { Codec } from '../dataflow/codec.js';

/** How each store's values are written to its changelog. */

export const setLogCodec: Codec<EditBlock> = { encode: (block) => encodeEdits(block), decode: decodeEdits };

export const roundStateCodec: Codec<RoundState> = codecs.roundState;

export const partialPairsCodec: Codec<readonly PartialPair[]> = {
  encode: (partials) => codecs.matches.encode({ entries: partials.map(branchOfPartial) }),
  decode: (bytes) => codecs.matches.decode(bytes).entries.map(partialOfBranch) as PartialPair[],
};

/** A list is held as Latin-1 text, which is the smallest form of a few bytes on the heap. Its node is left empty. */
export const listCodec: Codec<string> = {
  encode: (list) => encodeList('', Buffer.from(list, 'latin1')),
  decode(bytes) {
    codecs.neighbors.check(bytes);
    return bytes.toString('latin1', HEADER_BYTES + 1);
  },
};

/** What the patches of a node's list apply to. */
export interface ListBase {
  readonly node: string;
  readonly list: string;
}

export const listBaseCodec: Codec<ListBase> = {
  encode: ({ node, list }) => encodeList(node, Buffer.from(list, 'latin1')),
  decode(bytes) {
    const { node, neighbors } = codecs.neighbors.decode(bytes);
    return { node, list: encodeNeighbors(neighbors).toString('latin1') };
  },
};

export const scoreCodec: Codec<number> = {
  encode: (score) => codecs.pair.encode({ node: '', neighbor: '', score, overlap: 0 }),
  decode: (bytes) => codecs.pair.decode(bytes).score,
};
