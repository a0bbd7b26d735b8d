/**
 * A source topic as a table. Its events are partitioned anew by key, since a key moves when the topic gains partitions.
 *
 *   source ─▶ rows ─▶ table ─▶ edits ─▶ count rows ▸ ingest
 */
import type { EditBlock } from '../../../schemas/codecs/edit-block.js';
import type { RowEvent } from '../../../schemas/row-events.js';
import { edits } from '../../channels.js';
import { packedCodecs } from '../../codecs/packed.js';
import type { Flow } from '../../dataflow/batch.js';
import type { Channel } from '../../dataflow/channel.js';
import type { StoredMessage } from '../../dataflow/codec.js';
import { hashText } from '../../similarity/ids/hash.js';

export type RowEvents = Flow<RowEvent>;

export const rowEvents: Channel<RowEvent> = {
  name: 'rows',
  partitionOf: ({ key }, partitions) => hashText(key, 0) % partitions,
  codec: packedCodecs.rows,
  intake: 'light',
};

/**
 * In a counted block, each add and each remove is that of one row. `copied` rows are an older job's, and are only
 * counted: its graph, which is copied too, says which edges there are. It is the message's key.
 */
export type TableEdits = EditBlock & { readonly counted?: 'rows' | 'copied' };

/** One queue for both kinds of block, so that they keep their order. */
export const tableEdits: Channel<TableEdits> = {
  ...edits,
  codec: {
    packer() {
      const plain = packedCodecs.edits.packer();
      return {
        add: (blocks: readonly TableEdits[]) =>
          blocks.flatMap((block) =>
            plain.add([block]).map(({ value }) => ({ key: block.counted ?? null, value })),
          ),
        finish: () => plain.finish(),
      };
    },
    async decoder(messages) {
      const decode = await packedCodecs.edits.decoder(messages);
      return (message: StoredMessage) =>
        decode(message).map((block) =>
          message.key === null ? block : Object.assign(block, { counted: String(message.key) }),
        );
    },
  },
};
