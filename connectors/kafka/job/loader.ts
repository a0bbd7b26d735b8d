/** Writes to a job's changes topic, as any client could. One node's changes stay in order. */
import { partitionOfNode } from '../../../pipeline/channels.js';
import { loadedEdits } from '../../../pipeline/codecs/packed.js';
import { idText } from '../../../pipeline/similarity/ids/id-list.js';
import { dimensionsOf, type SetTable } from '../../../pipeline/similarity/sets/columns.js';
import type { Edit } from '../../../schemas/codecs/codecs.js';
import { editsOf } from '../../../schemas/codecs/entries.js';
import type { Change } from '../../../schemas/records.js';
import { Producer } from '../client/producer.js';
import { Outbox } from '../runner/messages/outbox.js';
import { CHANGES, type Job } from './job.js';

/** With up to three bytes to each, an edit fits a record beside the edits before it. */
const EDIT_CHARACTERS = 128 * 1024;

export class Loader {
  private readonly outbox = new Outbox();
  private sending: Promise<void> = Promise.resolve();
  private queued = false;

  private constructor(
    private readonly job: Job,
    private readonly producer: Producer,
  ) {}

  static async open(job: Job): Promise<Loader> {
    return new Loader(job, await Producer.open(job.connection));
  }

  /** Adds the edges to whatever the nodes have. A node's edges travel together, so it is joined once. */
  async addSets(sets: SetTable, onProgress: (done: number) => void): Promise<void> {
    const { nodeIds } = sets;
    for (let node = 0; node < nodeIds.count; node++) {
      this.add({ op: 'add', node: idText(nodeIds, node), dimensions: dimensionsOf(sets, node) });
      if (!this.outbox.isFull) continue;
      await this.flush();
      onProgress(node / nodeIds.count);
    }
    await this.flush();
  }

  /** Starts on its way at once. What arrives while a send is in flight shares the next one. */
  async send(batch: readonly Change[]): Promise<void> {
    for (const edit of editsOf(batch)) this.add(edit);
    const earlier = this.sending;
    const flushed = this.flush();
    if (this.outbox.isFull) await flushed;
    // An earlier failure should not wait for the end of the input.
    else await Promise.race([earlier, Promise.resolve()]);
  }

  /** Resolves once Kafka holds all that was given. */
  flush(): Promise<void> {
    if (this.queued) return this.sending;
    this.queued = true;
    this.sending = this.sending.then(() => {
      this.queued = false;
      return this.producer.send(this.outbox.takeAll());
    });
    // The next call reports it.
    this.sending.catch(() => {});
    return this.sending;
  }

  private add(edit: Edit): void {
    const { names, definition } = this.job;
    const partition = partitionOfNode(edit, definition.inputPartitions);
    this.outbox.add({ topic: names.topic(CHANGES), partition }, loadedEdits.packer, smallEdits(edit));
  }
}

/** A large `set` becomes a `set` of its first dimensions, and `add`s of the rest. */
function smallEdits(edit: Edit): Edit[] {
  const { node, dimensions } = edit;
  const edits: Edit[] = [];
  let [op, start, characters] = [edit.op, 0, 0];
  dimensions.forEach((dimension, index) => {
    if (characters > EDIT_CHARACTERS) {
      edits.push({ op, node, dimensions: dimensions.slice(start, index) });
      [op, start, characters] = [op === 'set' ? 'add' : op, index, 0];
    }
    characters += dimension.length + 1;
  });
  return [...edits, { op, node, dimensions: dimensions.slice(start) }];
}
