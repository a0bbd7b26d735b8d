import { setTimeout } from 'node:timers/promises';
import type { Logger } from 'pino';
import { TimeSlice } from '../../../../pipeline/dataflow/time-slice.js';
import { createTopics, existingTopics, replicaCount } from '../../client/admin.js';
import type { Connection } from '../../client/connection.js';
import { isFailure, isRecoverable, RECORDS_LOST } from '../../client/failure.js';
import { Membership } from '../../client/membership.js';
import { Transactions } from '../../client/transactions.js';
import { checkTopics } from '../../runner/deployment/check-topics.js';
import { checkJobStands, FORMAT, shipmentOfDefinition } from '../../runner/deployment/definition-topic.js';
import { topicsOf } from '../../runner/deployment/topics.js';
import { tryBriefly } from '../../runner/try-briefly.js';
import type { WorkerOptions } from '../../runner/worker.js';
import { definitionOf, storedFormOf, type Definition } from '../definition.js';
import { Job, MIGRATION } from '../job.js';
import { factsOf } from '../source-topic.js';
import { lockOut } from './lock-out.js';
import { rebuild } from './rebuild.js';

/**
 * Takes a job from format 1 to today's, in the topics that it has. The old workers are locked out first. Then one
 * transaction replaces the state, corrects the result, passes over the queues whose work that has done, and appends
 * the new definition. So a migration that is killed has changed nothing, and is simply run again.
 */

const POLL_MILLISECONDS = 250;

/** Resolves to the job's definition once that is of today's format, or to nothing at the signal. */
export async function migrated(job: Job, options: WorkerOptions): Promise<Definition | undefined> {
  const connection = job.connection.another();
  const close = () => connection.close();
  options.signal.addEventListener('abort', close);
  try {
    const definition =
      job.definition.format === FORMAT ? job.definition : await takePart(job, connection, options);
    // A transaction shows in one topic after another, and in all of them once its id can be fenced.
    if (definition.migratedFrom)
      await Transactions.fence(connection, job.names.transactionalId(MIGRATION, 0));
    return definition;
  } catch (error) {
    if (options.signal.aborted) return undefined;
    throw error;
  } finally {
    options.signal.removeEventListener('abort', close);
    close();
  }
}

/** The group picks one of the workers to do it, and the others wait. */
async function takePart(job: Job, connection: Connection, options: WorkerOptions): Promise<Definition> {
  const { log, sessionSeconds } = options;
  const ended = new AbortController();
  const signal = AbortSignal.any([options.signal, ended.signal]);
  let owned: readonly number[] = [];
  const membership = new Membership(connection.another(), {
    groupId: job.names.group(MIGRATION),
    topics: [job.names.definition],
    sessionSeconds,
    partitions: () => Promise.resolve(1),
    assigned: (partitions) => (owned = partitions),
    troubled({ message }) {
      log.warn({ reason: message }, 'out of touch with the group; trying again');
      return Promise.resolve();
    },
  });
  const seat = membership.run(signal).catch((error: unknown) => ended.abort(error));
  log.info({ from: job.definition.format, to: FORMAT }, 'the job has an older format; migrating it');
  try {
    for (;;) {
      try {
        const standing = await standingDefinition(job, connection);
        if (standing.format === FORMAT) return standing;
        await membership.confirm(signal);
        if (owned.length > 0) await migrate(job, connection, log, signal);
      } catch (error) {
        signal.throwIfAborted();
        if (!isRecoverable(error) || isFailure(error, RECORDS_LOST)) throw error;
        log.warn({ reason: error.message, type: error.type }, 'migration interrupted; starting it again');
      }
      await setTimeout(POLL_MILLISECONDS, undefined, { signal });
    }
  } finally {
    ended.abort();
    await seat;
    await tryBriefly(job, (line) => membership.leave(line));
  }
}

async function standingDefinition(job: Job, connection: Connection): Promise<Definition> {
  return definitionOf(await checkJobStands(job, connection), job.names);
}

async function migrate(old: Job, connection: Connection, log: Logger, signal: AbortSignal): Promise<void> {
  const { names } = old;
  const began = performance.now();
  const transactions = await Transactions.fence(connection, names.transactionalId(MIGRATION, 0));
  // Only now has a rival either finished, or lost the right to.
  if ((await standingDefinition(old, connection)).format === FORMAT) return;

  const { source, format } = old.definition;
  const definition: Definition = {
    ...old.definition,
    format: FORMAT,
    migratedFrom: format,
    source: source && { ...source, ...(await factsOf(connection, source.topic)), encodedIds: true },
  };
  const job = new Job(names, definition, connection, old.registry);
  await createMissingTopics(job, connection);
  await checkTopics(connection, topicsOf(job), (warning) => log.warn(warning));
  const tasks = await lockOut(job, connection);
  const { shipments, offsets } = await rebuild(job, connection, tasks, new TimeSlice(signal));

  for (const shipment of shipments) await transactions.send([shipment]);
  await transactions.send([shipmentOfDefinition(names, storedFormOf(definition))]);
  const [[first, firstOffsets], ...others] = offsets;
  for (const [step, stepOffsets] of others) await transactions.sendOffsets(names.group(step), stepOffsets);
  await transactions.commit(names.group(first), firstOffsets);
  log.info({ seconds: Math.round(performance.now() - began) / 1000 }, 'migrated');
}

/** They get as many replicas as the job's other topics have. */
async function createMissingTopics(job: Job, connection: Connection): Promise<void> {
  const wanted = topicsOf(job);
  const existing = await existingTopics(
    connection,
    wanted.map(({ topic }) => topic),
  );
  const missing = wanted.filter(({ topic }) => !existing.includes(topic));
  if (missing.length > 0)
    await createTopics(connection, missing, await replicaCount(connection, job.names.definition));
}
