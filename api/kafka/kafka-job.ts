/** The `kafka` commands as a library. */
import { pino } from 'pino';
import * as z from 'zod/mini';
import { readEdges } from '../../connectors/kafka/job/graph.js';
import { holdingsOf, openJob, withJob, type Job } from '../../connectors/kafka/job/job.js';
import { Loader } from '../../connectors/kafka/job/loader.js';
import { readResult } from '../../connectors/kafka/job/result.js';
import { retireJob } from '../../connectors/kafka/job/retire.js';
import { registryOfWorker, work } from '../../connectors/kafka/job/work.js';
import { withConnection } from '../../connectors/kafka/runner/deployment/connect.js';
import { deleteJob } from '../../connectors/kafka/runner/deployment/delete.js';
import { drain } from '../../connectors/kafka/runner/deployment/drain.js';
import { Monitor } from '../../connectors/kafka/runner/monitor.js';
import { NO_TELEMETRY } from '../../connectors/telemetry/start.js';
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { jobOptions, workerOptions, type JobOptions } from '../../schemas/options/cluster.js';
import { registryOptions } from '../../schemas/options/security.js';
import { flag, parseOptions } from '../../schemas/options/validation.js';
import type { AnyChange, GraphEdge, Pair, ResultChange } from '../../schemas/records.js';
import { openGraph, type FileReport, type GraphSource } from '../graph-source.js';
import { parseChanges } from '../watch.js';
import { initJob } from './init.js';
import { loadOptionsFor, onSide } from './load-options.js';
import { graphLoadOptions, planningOptions, stageList, topicOptions } from './options.js';
import { resultChanges } from './result-changes.js';

const signal = z.instanceof(AbortSignal, { error: 'must be an AbortSignal' });

const initOptions = z.strictObject({ ...planningOptions, ...topicOptions });
const openOptions = z.strictObject(jobOptions);
const loadOptions = z.strictObject(graphLoadOptions);
const runOptions = z.strictObject({ ...workerOptions, ...registryOptions, stages: stageList, signal });
const stopOptions = z.strictObject({ signal: z.optional(signal) });
const deleteOptions = z.strictObject({ keepChanges: z._default(flag(), false) });

export type KafkaJobOptions = z.input<typeof initOptions>;

/** It holds no connection between calls, so there is nothing to close. Bad options and input give an InputError. */
export class KafkaJob {
  private constructor(
    private readonly settings: JobOptions,
    /** What `kafka init` would have warned of. */
    readonly warnings: readonly string[] = [],
  ) {}

  /** Creates the job, or finds it with the same options. */
  static async init(options: KafkaJobOptions = {}): Promise<KafkaJob> {
    const settings = parseOptions(initOptions, options);
    const warnings: string[] = [];
    await initJob(settings, {
      async readSample(file, reading) {
        const graph = openGraph(file, reading);
        const sets = await gatherSets(graph);
        warnings.push(...graph.files().flatMap((report) => report.warnings));
        return sets;
      },
      warn: (warning) => warnings.push(warning),
      spell: (option) => option,
    });
    return new KafkaJob(settings, warnings);
  }

  /** Finds a job, whatever its options. */
  static async open(options: z.input<typeof openOptions> = {}): Promise<KafkaJob> {
    const settings = parseOptions(openOptions, options);
    (await openJob(settings, { orRetired: true })).connection.close();
    return new KafkaJob(settings);
  }

  /** Adds a graph's edges. It is read whole first, so a fault in it sends nothing. */
  async load(source: GraphSource, options: z.input<typeof loadOptions> = {}): Promise<FileReport[]> {
    const settings = parseOptions(loadOptions, options);
    return this.withLoader(async (loader, job) => {
      const reading = loadOptionsFor(settings, job);
      const graph = openGraph(source, { ...reading, weighted: job.definition.plan.query.weighted });
      await loader.addSets(onSide(await gatherSets(graph), reading), () => {});
      return graph.files();
    });
  }

  /** Resolves once Kafka holds the changes. If any is bad, none is sent. */
  send(changes: AnyChange | Iterable<AnyChange>): Promise<void> {
    return this.withLoader(async (loader) => {
      await loader.send(parseChanges(changes, loader.rules));
      await loader.flush();
    });
  }

  /** Works until the signal, or a failure that starting over cannot mend. Run it in more processes to scale. */
  async run(options: z.input<typeof runOptions>): Promise<void> {
    const { stages, sessionTimeout, logLevel, signal, ...rest } = parseOptions(runOptions, options);
    const log = pino({ level: logLevel }, process.stderr).child({ job: this.settings.job });
    await withJob(this.settings, (job) =>
      work(job, registryOfWorker(job, rest), {
        stages,
        sessionSeconds: sessionTimeout,
        log,
        signal,
        observer: new Monitor(NO_TELEMETRY, signal),
      }),
    );
  }

  /** Resolves once all that was sent so far shows in the result. At the signal it rejects with the signal's reason. */
  async wait(options: z.input<typeof stopOptions> = {}): Promise<void> {
    const { signal } = parseOptions(stopOptions, options);
    await withJob(this.settings, async (job) => {
      const close = () => job.connection.close();
      signal?.throwIfAborted();
      signal?.addEventListener('abort', close);
      try {
        await drain(job, () => {});
      } catch (error) {
        signal?.throwIfAborted();
        throw error;
      } finally {
        signal?.removeEventListener('abort', close);
      }
    });
  }

  /** The rows of the result now, in no fixed order. */
  async *pairs(): AsyncIterable<Pair> {
    for await (const batch of this.reading(readResult)) yield* batch;
  }

  /** The edges of the graph now, in no fixed order. */
  async *edges(): AsyncIterable<GraphEdge> {
    for await (const batch of this.reading(readEdges)) yield* batch;
  }

  /** Changes that build the result from nothing, and then keep it current. It ends at the signal, or when the loop is left. */
  subscribe(options: z.input<typeof stopOptions> = {}): AsyncIterable<ResultChange> {
    const { signal } = parseOptions(stopOptions, options);
    return this.reading((job) => resultChanges(job, signal));
  }

  /** Deletes the job's topics and groups. With `keepChanges`, it still takes changes for the jobs that follow it. */
  async delete(options: z.input<typeof deleteOptions> = {}): Promise<void> {
    const { keepChanges } = parseOptions(deleteOptions, options);
    await withConnection(this.settings, async (connection, names) =>
      keepChanges
        ? retireJob(connection, names)
        : deleteJob(connection, names, await holdingsOf(connection, names)),
    );
  }

  private withLoader<Result>(send: (loader: Loader, job: Job) => Promise<Result>): Promise<Result> {
    return withJob(this.settings, async (job) => send(await Loader.open(job), job), { orRetired: true });
  }

  private async *reading<Item>(read: (job: Job) => AsyncIterable<Item>): AsyncIterable<Item> {
    const job = await openJob(this.settings);
    try {
      yield* read(job);
    } finally {
      job.connection.close();
    }
  }
}
