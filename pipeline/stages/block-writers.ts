import { EditWriter, type EditBlock } from '../../schemas/codecs/edit-block.js';

/** Edits on their way to several partitions. */
export class BlockWriters {
  round = 0;
  clock = -Infinity;
  private readonly writers: (EditWriter | undefined)[] = [];
  private blocks: EditBlock[] = [];

  constructor(private readonly partitions: number) {}

  /** Take it anew for each node: a block that is full is closed first. */
  to(partition: number): EditWriter {
    const writer = (this.writers[partition] ??= new EditWriter());
    if (writer.isFull) this.blocks.push(writer.close(partition, this.round, this.clock));
    return writer;
  }

  /** All that was written. `toAll` gives each partition a block, if only for the clock. */
  take(toAll = false): EditBlock[] {
    for (let partition = 0; partition < this.partitions; partition++) {
      if (toAll || (this.writers[partition]?.count ?? 0) > 0)
        this.blocks.push(
          (this.writers[partition] ??= new EditWriter()).close(partition, this.round, this.clock),
        );
    }
    const { blocks } = this;
    this.blocks = [];
    return blocks;
  }
}
