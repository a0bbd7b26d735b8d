/** A job as the commands and the workers see it: its stored definition, its steps and the names that it owns. */
import { neighbors, pairs } from '../../../pipeline/channels.js';
import type { Step } from '../../../pipeline/dataflow/pipeline.js';
import { topology } from '../../../pipeline/topology.js';
import { InputError } from '../../../schemas/errors.js';
import type { JobOptions } from '../../../schemas/options/cluster.js';
import { partitionCount } from '../client/admin.js';
import { Connection } from '../client/connection.js';
import type { TopicPartition } from '../client/records.js';
import { type Definition, readDefinition } from './definition.js';
import { JobNames } from './names.js';
import { changes, routeStep, source, sourceStep } from './route.js';

export class Job {
  /** Upstream first. */
  readonly steps: readonly Step[];

  constructor(
    readonly names: JobNames,
    readonly definition: Definition,
    /** The commands' line to the cluster. Whatever runs beside them takes `another()`. */
    readonly connection: Connection,
    steps = topology({ query: definition.plan.query, plan: () => definition.plan }).pipeline.steps,
  ) {
    this.steps = [...(definition.source ? [sourceStep] : []), routeStep, ...steps];
  }

  /** The channel that holds the result. */
  get output(): string {
    return (this.definition.plan.query.topK === undefined ? pairs : neighbors).name;
  }

  topicOf(channel: string): string {
    return (channel === source.name ? this.definition.source?.topic : undefined) ?? this.names.topic(channel);
  }

  /** Of one of the job's own topics. */
  partitionsOf(channel: string): TopicPartition[] {
    const { partitions, inputPartitions } = this.definition;
    const topic = this.names.topic(channel);
    const length = channel === changes.name ? inputPartitions : partitions;
    return Array.from({ length }, (_, partition) => ({ topic, partition }));
  }

  /** The channels that a step reads. Only matching closes the loop into ingest. */
  inputsOf({ inputs }: Step): string[] {
    const names = inputs.map(({ name }) => name);
    return this.definition.plan.rounds === undefined ? names.slice(0, 1) : names;
  }

  /** The user's own topic may gain partitions at any time, so for that one Kafka is asked. */
  async taskCount(step: Step, connection: Connection): Promise<number> {
    if (step !== sourceStep) return this.partitionsOf(step.inputs[0].name).length;
    return (await partitionCount(connection, this.topicOf(source.name))) ?? 0;
  }

  inputsOfTask(step: Step, partition: number): TopicPartition[] {
    return this.inputsOf(step).map((channel) => ({ topic: this.topicOf(channel), partition }));
  }

  /** For each of a step's tasks, the partitions that it reads. */
  async tasksOf(step: Step): Promise<TopicPartition[][]> {
    const length = await this.taskCount(step, this.connection);
    return Array.from({ length }, (_, partition) => this.inputsOfTask(step, partition));
  }
}

export async function withConnection<Result>(
  options: JobOptions,
  work: (connection: Connection, names: JobNames) => Promise<Result>,
): Promise<Result> {
  const connection = new Connection(options);
  try {
    return await work(connection, new JobNames(options.job));
  } finally {
    connection.close();
  }
}

export async function openJob(options: JobOptions): Promise<Job> {
  const names = new JobNames(options.job);
  const connection = new Connection(options, names.definition);
  try {
    const definition = await readDefinition(connection, names);
    if (definition) return new Job(names, definition, connection);
    throw new InputError(
      `there is no job "${names.job}" at ${options.brokers.join()}: create it with kafka init`,
    );
  } catch (error) {
    connection.close();
    throw error;
  }
}

export async function withJob<Result>(
  options: JobOptions,
  work: (job: Job) => Promise<Result>,
): Promise<Result> {
  const job = await openJob(options);
  try {
    return await work(job);
  } finally {
    job.connection.close();
  }
}

/** A worker must not go on with a deleted job's plan, least of all in the topics of a new job of that name. */
export async function checkJobStands({ names, definition }: Job, connection: Connection): Promise<void> {
  const standing = await readDefinition(connection, names);
  if (standing?.id !== definition.id) throw new Error(`job "${names.job}" has been deleted`);
}
