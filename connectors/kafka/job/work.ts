/** A worker of a job: it migrates the job if need be, and runs its stages. */
import { setTimeout } from 'node:timers/promises';
import { OptionError } from '../../../schemas/errors.js';
import type { RegistryOptions } from '../../../schemas/options/security.js';
import { registryOf, type SchemaRegistry } from '../../registry/client.js';
import { tryBriefly } from '../runner/try-briefly.js';
import { runWorker, type WorkerOptions } from '../runner/worker.js';
import { stepOf, stillExists, type Followed } from './followed.js';
import { Job, withRouting } from './job.js';
import { migrated } from './migration/migrate.js';
import { runJob } from './registry-watch.js';

const LOOK_MILLISECONDS = 1000;

export function registryOfWorker({ definition }: Job, options: RegistryOptions): SchemaRegistry | undefined {
  const stored = definition.registry?.url;
  if (stored === undefined && options.schemaRegistry !== undefined)
    throw new OptionError('schemaRegistry', 'must be given to kafka init first, and this job has none');
  return registryOf(options, stored);
}

/** As `runWorker`, for some of the five stages. */
export async function work(
  found: Job,
  registry: SchemaRegistry | undefined,
  given: WorkerOptions & { readonly stages: readonly string[] },
): Promise<void> {
  const failed = new AbortController();
  const signal = AbortSignal.any([given.signal, failed.signal]);
  const options = { ...given, signal, stages: withRouting(given.stages) };
  const definition = await migrated(
    new Job(found.names, found.definition, found.connection, registry),
    options,
  );
  if (definition === undefined) return;
  const job = new Job(found.names, definition, found.connection, registry);
  const follows = given.stages.includes('ingest') ? (definition.follows ?? []) : [];
  const runs = [runJob(job, options), ...follows.map((followed) => follow(job, followed, options))];
  await Promise.all(runs.map((run) => run.catch((error: unknown) => failed.abort(error))));
  failed.signal.throwIfAborted();
}

/** Runs the step that reads an older job's changes, until that job is deleted. */
async function follow(job: Job, followed: Followed, options: WorkerOptions): Promise<void> {
  const step = stepOf(followed);
  const ended = new AbortController();
  const signal = AbortSignal.any([options.signal, ended.signal]);
  const untilDeleted = async () => {
    while (await setTimeout(LOOK_MILLISECONDS, true, { signal }).catch(() => false))
      await tryBriefly(job, async (line) => {
        if (await stillExists(line, job.names, followed)) return;
        options.log.info({ followed: followed.job }, 'the job that this one followed has been deleted');
        ended.abort();
      });
  };
  const runs = [runWorker(job, { ...options, stages: [step], signal }), untilDeleted()];
  await Promise.allSettled(runs.map((run) => run.finally(() => ended.abort())));
  options.observer?.assigned(step, []);
  await Promise.all(runs);
}
