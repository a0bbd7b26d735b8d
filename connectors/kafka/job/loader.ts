/** Writes to a job's changes topic, as any client could. One node's changes stay in order. */
import { partitionOfNode } from '../../../pipeline/channels.js';
import { changeRulesOf } from '../../../pipeline/config.js';
import { hashBytes } from '../../../pipeline/similarity/ids/hash.js';
import type { SetTable } from '../../../pipeline/similarity/sets/columns.js';
import { editsOfTable } from '../../../pipeline/similarity/sets/write-edits.js';
import { BlockWriters } from '../../../pipeline/stages/block-writers.js';
import type { ChangeRules } from '../../../schemas/changes.js';
import { Op, type EditBlock } from '../../../schemas/codecs/edit-block.js';
import { encodeEdits } from '../../../schemas/codecs/edit-codec.js';
import { InputError } from '../../../schemas/errors.js';
import type { CheckedChange, NodeChange } from '../../../schemas/records.js';
import { Producer } from '../client/producer.js';
import { Outbox } from '../runner/messages/outbox.js';
import { configOf } from './definition.js';
import { CHANGES, type Job } from './job.js';

/** With up to three bytes to each, an edit fits a record beside the edits before it. */
const EDIT_CHARACTERS = 128 * 1024;
/** What a dimension's length, time and weight take, in the same unit. */
const DIMENSION_CHARACTERS = 7;

export class Loader {
  private readonly outbox = new Outbox();
  private sending: Promise<void> = Promise.resolve();
  private queued = false;
  private readonly writers: BlockWriters;
  /** A time that is left out is the record's. */
  readonly rules: ChangeRules;

  private constructor(
    private readonly job: Job,
    private readonly producer: Producer,
  ) {
    this.writers = new BlockWriters(job.definition.inputPartitions);
    this.rules = changeRulesOf(configOf(job.definition), 'optional');
  }

  static async open(job: Job): Promise<Loader> {
    return new Loader(job, await Producer.open(job.connection));
  }

  /** Adds the edges to whatever the nodes have. A node's edges travel together, so it is joined once. */
  async addSets(sets: SetTable, onProgress: (done: number) => void): Promise<void> {
    const { bytes, offsets } = sets.nodeIds;
    const partitionOf = (node: number) =>
      hashBytes(bytes, offsets[node], offsets[node + 1], 0) % this.job.definition.inputPartitions;
    for (const { block, done } of editsOfTable(sets, partitionOf)) {
      this.post(block);
      if (!this.outbox.isFull) continue;
      await this.flush();
      onProgress(done);
    }
    await this.flush();
  }

  /** Starts on its way at once. What arrives while a send is in flight shares the next one. */
  async send(batch: readonly CheckedChange[]): Promise<void> {
    for (const change of batch) this.write(change);
    for (const block of this.writers.take()) this.post(block);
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

  private write(change: CheckedChange): void {
    const { definition, names } = this.job;
    const count = definition.inputPartitions;
    const time = this.rules.time === undefined ? undefined : (change.time ?? -Infinity);
    if (change.op !== 'delete-dimension') {
      for (const part of smallChanges(change))
        this.writers.to(partitionOfNode(change, count)).change(part, time);
      return;
    }
    if (definition.format === 1)
      throw new InputError(
        `job "${names.job}" cannot take a "delete-dimension" until a worker of this release has migrated it`,
      );
    // Each partition deletes it from its own nodes, since only with their changes does it have an order.
    for (let partition = 0; partition < count; partition++)
      this.writers
        .to(partition)
        .write(Op.deleteDimension, count > 1 ? `${partition}/${count}` : '', [change.dimension], time);
  }

  private post(block: EditBlock): void {
    const { names, definition } = this.job;
    const value = encodeEdits(block, definition.format);
    this.outbox.addRecords({ topic: names.topic(CHANGES), partition: block.partition }, [{ value }]);
  }
}

/** A large `set` becomes a `set` of its first dimensions, and `add`s of the rest. */
function smallChanges(change: NodeChange): NodeChange[] {
  if (change.op !== 'set') return [change];
  const { node, dimensions, weights } = change;
  let characters = 0;
  const end = dimensions.findIndex(
    ({ length }) => (characters += length + DIMENSION_CHARACTERS) > EDIT_CHARACTERS,
  );
  if (end < 0) return [change];
  const rest = dimensions
    .slice(end)
    .map(
      (dimension, at) => ({ op: 'add', node, dimension, weights: weights && [weights[end + at]] }) as const,
    );
  return [
    { op: 'set', node, dimensions: dimensions.slice(0, end), weights: weights?.slice(0, end) },
    ...rest,
  ];
}
