/** The internal topics: many entries in a message, and an entry of any size. */
import { BatchWriter, type Packed } from '../../schemas/codecs/batch-writer.js';
import { codecs } from '../../schemas/codecs/codecs.js';
import type { EditBlock } from '../../schemas/codecs/edit-block.js';
import { decodeEdits, encodeEdits } from '../../schemas/codecs/edit-codec.js';
import {
  branchOfPartial,
  branchOfRemoval,
  partialOfBranch,
  removalOfBranch,
} from '../../schemas/codecs/entries.js';
import type { AvroCodec } from '../../schemas/codecs/single-object.js';
import type { RowEvent } from '../../schemas/row-events.js';
import type { Message, MessageCodec } from '../dataflow/codec.js';

/** A message is closed once it has this much. */
const FULL_BYTES = 256 * 1024;

function packed<Entry, Stored>(
  codec: AvroCodec<Packed<Stored>>,
  store: (entries: readonly Entry[]) => readonly Stored[],
  load: (stored: readonly Stored[]) => readonly Entry[],
): Required<MessageCodec<Entry>> {
  return {
    decoder:
      () =>
      ({ value }) =>
        value ? load(codec.decode(value).entries) : [],
    packer() {
      const writer = new BatchWriter(codec);
      return {
        add(entries) {
          const messages: Message[] = [];
          for (const stored of store(entries)) {
            writer.add(stored);
            if (writer.bytes >= FULL_BYTES) messages.push({ value: writer.close() });
          }
          return messages;
        },
        finish: () => (writer.bytes > 0 ? [{ value: writer.close() }] : []),
      };
    },
  };
}

const each =
  <From, To>(convert: (entry: From) => To) =>
  (entries: readonly From[]) =>
    entries.map(convert);

const blocks: Required<MessageCodec<EditBlock>> = {
  packer: () => ({
    add: (blocks) => blocks.map((block) => ({ value: encodeEdits(block) })),
    finish: () => [],
  }),
  decoder:
    () =>
    ({ value }) =>
      value ? [decodeEdits(value)] : [],
};

/** By channel. */
export const packedCodecs = {
  edits: blocks,
  adjacency: blocks,
  buckets: blocks,
  matches: packed(codecs.matches, each(branchOfPartial), each(partialOfBranch)),
  rows: packed<RowEvent, RowEvent>(
    codecs.rowEvents,
    (events) => events,
    (events) => events,
  ),
  removed: packed(codecs.removed, each(branchOfRemoval), each(removalOfBranch)),
};
