/** Runs any pipeline on Kafka. A task commits its output, its stores and its input's offsets in one transaction. */
import { randomUUID } from 'node:crypto';
import { pino } from 'pino';
import * as z from 'zod/mini';
import { readCommitted } from '../connectors/kafka/client/fetch.js';
import { Producer } from '../connectors/kafka/client/producer.js';
import { withConnection } from '../connectors/kafka/runner/deployment/connect.js';
import {
  deploy,
  FORMAT,
  readStoredDefinition,
} from '../connectors/kafka/runner/deployment/definition-topic.js';
import { deleteJob } from '../connectors/kafka/runner/deployment/delete.js';
import { Deployment } from '../connectors/kafka/runner/deployment/deployment.js';
import { drain } from '../connectors/kafka/runner/deployment/drain.js';
import { JobNames } from '../connectors/kafka/runner/deployment/names.js';
import { checkSamePipeline, describePipeline } from '../connectors/kafka/runner/deployment/pipeline-shape.js';
import { post, readerOf } from '../connectors/kafka/runner/messages/codecs.js';
import { Outbox } from '../connectors/kafka/runner/messages/outbox.js';
import { runWorker } from '../connectors/kafka/runner/worker.js';
import type { Channel } from '../pipeline/dataflow/channel.js';
import type { Pipeline } from '../pipeline/dataflow/pipeline.js';
import { partitioned } from '../pipeline/dataflow/step-task.js';
import { InputError, OptionError } from '../schemas/errors.js';
import { jobOptions, layoutOptions, workerOptions } from '../schemas/options/cluster.js';
import { parseOptions } from '../schemas/options/validation.js';

const openOptions = z.strictObject({ ...jobOptions, ...layoutOptions });
const runOptions = z.strictObject({
  ...workerOptions,
  stages: z.optional(z.array(z.string())),
  signal: z.instanceof(AbortSignal, { error: 'must be an AbortSignal' }),
});

export type KafkaRunnerOptions = z.input<typeof openOptions>;

/** It holds no connection between calls, so there is nothing to close. */
export class KafkaRunner {
  private constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: z.output<typeof openOptions>,
    private readonly id: string,
  ) {}

  /** Creates the job with its topics, or finds it. It refuses a job that another pipeline made. */
  static async open(pipeline: Pipeline, options: KafkaRunnerOptions = {}): Promise<KafkaRunner> {
    const settings = parseOptions(openOptions, options);
    const fresh = new KafkaRunner(pipeline, settings, randomUUID());
    const standing = await fresh.withDeployment(async (job) => {
      const wanted = { format: FORMAT, id: fresh.id, pipeline: describePipeline(job) };
      const stored =
        (await readStoredDefinition(job.connection, job.names)) ?? (await deploy(job, wanted, settings));
      checkSamePipeline(job, stored.pipeline, wanted.pipeline);
      return stored;
    });
    return new KafkaRunner(pipeline, settings, standing.id ?? '');
  }

  /** The topic of a channel, for other clients. */
  topicOf(channel: Channel<never>): string {
    return new JobNames(this.settings.job, this.settings.prefix).topic(channel.name);
  }

  /** Resolves once Kafka holds the records. */
  send<Record>(channel: Channel<Record>, records: readonly Record[]): Promise<void> {
    return this.withDeployment(async (job) => {
      if (job.roleOf(channel.name) !== 'input')
        throw new InputError(`${channel.name} is not an input of the pipeline`);
      const outbox = new Outbox();
      for (const batch of partitioned(
        records,
        { channel: channel as Channel<unknown> },
        job.layout.partitions,
      ))
        post(job, batch, outbox);
      await (await Producer.open(job.connection)).send(outbox.takeAll());
    });
  }

  /** Works until the signal, or a failure that starting over cannot mend. Run it in more processes to scale. */
  async run(options: z.input<typeof runOptions>): Promise<void> {
    const { stages, sessionTimeout, logLevel, signal } = parseOptions(runOptions, options);
    const known = this.pipeline.steps.flatMap((step) => step.stages.map(({ name }) => name));
    if (stages?.length === 0 || stages?.some((stage) => !known.includes(stage)))
      throw new OptionError('stages', `must be one or more of ${known.join(', ')}`);
    const log = pino({ level: logLevel }, process.stderr).child({ job: this.settings.job });
    await this.withDeployment((job) =>
      runWorker(job, { stages, sessionSeconds: sessionTimeout, log, signal }),
    );
  }

  /** Resolves once all that was sent before has gone through every stage. Timers that are not yet due do not count. */
  drain(): Promise<void> {
    return this.withDeployment((job) => drain(job, () => {}));
  }

  /** What has been committed to an output so far, one partition after another. */
  read<Record>(channel: Channel<Record>): Promise<Record[]> {
    return this.withDeployment(async (job) => {
      if (job.roleOf(channel.name) !== 'output')
        throw new InputError(`${channel.name} is not an output of the pipeline`);
      const reader = readerOf(channel, 'output');
      const records: unknown[] = [];
      for (const source of job.partitionsOf(channel.name))
        for await (const { records: messages } of readCommitted(job.connection, source))
          for (const record of messages.flatMap(await reader.decoder(messages))) records.push(record);
      return records as Record[];
    });
  }

  /** Deletes the job's topics and groups, with all that they hold. */
  async delete(): Promise<void> {
    await this.withDeployment((job) => deleteJob(job.connection, job.names, describePipeline(job)));
  }

  private withDeployment<Result>(work: (job: Deployment) => Promise<Result>): Promise<Result> {
    const { pipeline, settings, id } = this;
    return withConnection(settings, async (connection, names) =>
      work(new Deployment(names, pipeline, { id, partitions: settings.partitions }, connection)),
    );
  }
}
