/** A pipeline on a cluster: which topics its channels are, and which tasks its steps have. */
import type { Channel } from '../../../../pipeline/dataflow/channel.js';
import type { Pipeline, Step } from '../../../../pipeline/dataflow/pipeline.js';
import { StepTask } from '../../../../pipeline/dataflow/step-task.js';
import { InputError } from '../../../../schemas/errors.js';
import { partitionCount, type TopicSpec } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import type { TopicPartition } from '../../client/records.js';
import type { JobNames } from './names.js';

/** Where a channel's topic differs from the usual. */
export interface TopicSettings {
  /** A topic that is not the job's own. It is only read, and may have any number of partitions. */
  readonly foreign?: string;
  readonly partitions?: number;
  readonly config?: TopicSpec['config'];
}

export interface Layout {
  /** Tells this job from an earlier one of the same name. */
  readonly id: string;
  readonly partitions: number;
  /** By channel. */
  readonly topics?: Readonly<Partial<Record<string, TopicSettings>>>;
}

/** Clients write an input, and read an output. A queue is the pipeline's own at both ends. */
export type Role = 'input' | 'queue' | 'output';

export class Deployment {
  /** Upstream first. */
  readonly steps: readonly Step[];
  readonly channels = new Map<string, { readonly channel: Channel<unknown>; readonly role: Role }>();
  private readonly stores = new Map<Step, string[]>();

  constructor(
    readonly names: JobNames,
    readonly pipeline: Pipeline,
    readonly layout: Layout,
    /** The commands' line to the cluster. Whatever runs beside them takes `another()`. */
    readonly connection: Connection,
  ) {
    this.steps = pipeline.steps;
    const read = this.steps.flatMap(({ inputs }) => inputs);
    const written = this.steps.flatMap(({ outputs }) => outputs.map(({ channel }) => channel));
    for (const channel of written) this.channels.set(channel.name, { channel, role: 'output' });
    for (const channel of read)
      this.channels.set(channel.name, { channel, role: this.channels.has(channel.name) ? 'queue' : 'input' });
  }

  roleOf(channel: string): Role | undefined {
    return this.channels.get(channel)?.role;
  }

  /** Whether clients write to any of its channels. */
  readsInput({ inputs }: Step): boolean {
    return inputs.some(({ name }) => this.roleOf(name) === 'input');
  }

  isForeign(channel: string): boolean {
    return this.layout.topics?.[channel]?.foreign !== undefined;
  }

  topicOf(channel: string): string {
    return this.layout.topics?.[channel]?.foreign ?? this.names.topic(channel);
  }

  /** Of one of the job's own topics. */
  partitionsOf(channel: string): TopicPartition[] {
    const length = this.layout.topics?.[channel]?.partitions ?? this.layout.partitions;
    return Array.from({ length }, (_, partition) => ({ topic: this.topicOf(channel), partition }));
  }

  /** An input may gain partitions at any time, so for that Kafka is asked. Only a step without state can follow. */
  async taskCount(step: Step, connection: Connection): Promise<number> {
    const [{ name }] = step.inputs;
    const { length } = this.partitionsOf(name);
    if (this.roleOf(name) !== 'input') return length;
    const count = (await partitionCount(connection, this.topicOf(name))) ?? 0;
    if (count <= length || this.mayGrow(name)) return count;
    throw new InputError(
      `the topic ${this.topicOf(name)} has ${count} partitions, and the job is made for ${length}`,
    );
  }

  mayGrow(channel: string): boolean {
    const reader = this.steps.find(({ inputs }) => inputs.length === 1 && inputs[0].name === channel);
    return this.roleOf(channel) === 'input' && reader !== undefined && this.storesOf(reader).length === 0;
  }

  inputsOfTask({ inputs }: Step, partition: number): TopicPartition[] {
    return inputs.map(({ name }) => ({ topic: this.topicOf(name), partition }));
  }

  /** For each of a step's tasks, the partitions that it reads. */
  async tasksOf(step: Step, connection = this.connection): Promise<TopicPartition[][]> {
    const length = await this.taskCount(step, connection);
    return Array.from({ length }, (_, partition) => this.inputsOfTask(step, partition));
  }

  /** Tasks ask for their stores as they open, so one is opened to see. */
  storesOf(step: Step): string[] {
    const host = { partition: 0, partitions: this.layout.partitions };
    const stores = this.stores.get(step) ?? [...new StepTask(step, host).stores.keys()];
    this.stores.set(step, stores);
    return stores;
  }
}
