/** A registry that has lost its data no longer knows the id in each of the result's values, or gives it to another schema. */
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { InputError } from '../../../schemas/errors.js';
import { RegistryFailure, UnknownSchema, type SchemaRegistry } from '../../registry/client.js';
import { bodyOf, framePrefix } from '../../registry/framing.js';
import { memberCount } from '../client/admin.js';
import { Transactions } from '../client/transactions.js';
import { FORMAT, shipmentOfDefinition } from '../runner/deployment/definition-topic.js';
import { readLatest } from '../runner/messages/latest-values.js';
import { runWorker, type WorkerOptions } from '../runner/worker.js';
import { storedFormOf } from './definition.js';
import type { Job } from './job.js';
import { registerSchemas } from './registration.js';
import { resultCodecOf } from './result-framing.js';

const LOOK_MILLISECONDS = 30_000;
const WRITER = 'emit';

/** Registers the schemas again if they are gone. Returns the result's id, if that is now another. */
async function changedId(job: Job, registry: SchemaRegistry): Promise<number | undefined> {
  const stored = job.definition.registry?.framing.schemaId;
  const found = await registry
    .schemaOf(`id ${stored}`, `${job.topicOf(job.output)}-value`)
    .catch((error: unknown) => {
      if (!(error instanceof UnknownSchema)) throw error;
    });
  const schema: unknown = JSON.parse(resultCodecOf(job.output).schema.text);
  if (found?.type === 'AVRO' && isDeepStrictEqual(JSON.parse(found.texts[0]), schema)) return undefined;
  const { schemaId } = await registerSchemas(job, registry);
  return schemaId === stored ? undefined : schemaId;
}

/** Throws if the job's id is wrong. A registry that is down is no reason to stop. */
async function checkRegistration(job: Job, registry: SchemaRegistry, log: Logger): Promise<void> {
  try {
    if ((await changedId(job, registry)) === undefined) return;
  } catch (error) {
    if (!(error instanceof RegistryFailure)) throw error;
    log.warn({ reason: error.message }, "could not check the result's schema");
    return;
  }
  throw new Error(
    "the schema registry has lost the id of the result's schema: run kafka init again, with the job's options",
  );
}

/** `runWorker`. One that writes the result stops if the registry loses that id. */
export async function runJob(job: Job, options: WorkerOptions): Promise<void> {
  const { registry } = job;
  if (registry === undefined || options.stages?.includes(WRITER) === false) return runWorker(job, options);
  const check = () => checkRegistration(job, registry, options.log);
  await check();
  const lost = new AbortController();
  const timer = setInterval(
    () => void check().catch((error: unknown) => lost.abort(error)),
    LOOK_MILLISECONDS,
  );
  const signal = AbortSignal.any([options.signal, lost.signal]);
  await runWorker(job, { ...options, signal }).finally(() => clearInterval(timer));
  lost.signal.throwIfAborted();
}

/** One transaction writes the whole result again under the registry's new id, and stores that id. Returns it, if it is new. */
export async function mendRegistration(job: Job, registry: SchemaRegistry): Promise<number | undefined> {
  const { connection, names, definition } = job;
  const schemaId = await changedId(job, registry);
  if (schemaId === undefined || definition.registry === undefined) return undefined;
  if (definition.format < FORMAT || (await memberCount(connection, names.group(WRITER))) > 0)
    throw new InputError(
      `the schema registry has lost the id of the result's schema: ${definition.format < FORMAT ? 'start a worker to migrate the job' : `stop the workers of ${WRITER}`}, and run this again`,
    );
  const targets = job.partitionsOf(job.output);
  for (const { partition } of targets)
    await Transactions.fence(connection, names.transactionalId(WRITER, partition));
  // Under a task's own id, so that a worker that starts meanwhile aborts it.
  const transactions = await Transactions.fence(connection, names.transactionalId(WRITER, 0));
  const prefix = framePrefix(schemaId);
  for (const target of targets) {
    const latest = (await readLatest(connection, target)).entries();
    const records = Array.from(latest, ([key, value]) => ({
      key,
      value: Buffer.concat([prefix, bodyOf(value)]),
    }));
    if (records.length > 0) await transactions.send([{ ...target, records }]);
  }
  const mended = { ...definition.registry, framing: { ...definition.registry.framing, schemaId } };
  await transactions.send([shipmentOfDefinition(names, storedFormOf({ ...definition, registry: mended }))]);
  if ((await memberCount(connection, names.group(WRITER))) > 0) {
    await transactions.abort();
    throw new InputError(`a worker of ${WRITER} has started: stop it, and run this again`);
  }
  await transactions.end(true);
  await Transactions.fence(connection, names.transactionalId(WRITER, 0));
  return schemaId;
}
