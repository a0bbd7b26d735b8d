import { createHash } from 'node:crypto';
import { withOutput } from '../../../connectors/files/output.js';
import { existingTopics, replicaCount } from '../../../connectors/kafka/client/admin.js';
import { createJob } from '../../../connectors/kafka/job/create.js';
import type { Definition } from '../../../connectors/kafka/job/definition.js';
import { CHANGES, Job } from '../../../connectors/kafka/job/job.js';
import { mendRegistration } from '../../../connectors/kafka/job/registry-watch.js';
import {
  checkTopics,
  withSettings,
  type Warn,
} from '../../../connectors/kafka/runner/deployment/check-topics.js';
import { withConnection } from '../../../connectors/kafka/runner/deployment/connect.js';
import { FORMAT } from '../../../connectors/kafka/runner/deployment/definition-topic.js';
import { provisionsOf } from '../../../connectors/kafka/runner/deployment/provisioning.js';
import { topicsOf } from '../../../connectors/kafka/runner/deployment/topics.js';
import { registryOf, type SchemaRegistry } from '../../../connectors/registry/client.js';
import { sourceOf } from '../../../connectors/sources/source.js';
import { planAhead } from '../../../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../../../pipeline/planner/planner.js';
import type { Plan } from '../../../pipeline/similarity/plan.js';
import { queryOf } from '../../../pipeline/similarity/query.js';
import { checkTimeColumn } from '../../../pipeline/similarity/sets/window.js';
import { InputError, OptionError } from '../../../schemas/errors.js';
import type { Source } from '../../../schemas/options/source.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { initOptions, type InitOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { Messages } from '../../output/messages.js';
import { readSets } from '../read-sets.js';
import { differencesOf, FIXED, type Options } from './fixed-options.js';

export async function init(flags: unknown): Promise<void> {
  const settings = parseOptions(initOptions, flags);
  const { partitions, inputPartitions, replicationFactor, topicConfig } = settings;
  checkTimeColumn(settings);
  if (settings.rounds !== undefined && (settings.window ?? settings.scoreTolerance) !== undefined)
    throw new OptionError(
      'rounds',
      'is for a graph that stands still, and takes no window or score tolerance',
    );
  const [source, registry] = [sourceOf(settings), registryOf(settings)];
  const unfit = (['tokens', 'weightColumn', 'twoSided'] as const).find((name) => settings[name]);
  if (source && unfit)
    throw new OptionError(unfit, 'does not go with a source topic, whose rows are plain edges');
  const asked = Object.entries({ ...settings, ...queryOf(settings), ...(source && resolved(source)) });
  const options = Object.fromEntries(asked.filter(([name]) => FIXED.includes(name))) as Options;
  const wanted = { partitions, inputPartitions, options, source, plan: await planOf(settings) };

  if (settings.printTopics) return printTopics(settings, wanted);

  const messages = new Messages(settings);
  const warn = (warning: string) => messages.warn(warning);
  await withConnection(settings, async (connection, names) => {
    const { job, created } = await createJob(connection, names, wanted, {
      replicationFactor,
      topicConfig,
      registry,
      warn,
    });
    const differences = differencesOf(job.definition.options, options);
    if (differences.length > 0)
      throw new InputError(
        `job "${settings.job}" exists with ${differences.join('; ')}: choose another --job, or delete it`,
      );
    if (!created) await mend(job, settings, registry, warn);
    messages.note(
      `Job "${settings.job}" ${created ? 'created' : 'exists with these options'}: ${describePlan(job.definition.plan)}`,
      `Changes go to ${job.names.topic(CHANGES)}, and the result to ${job.names.topic(job.output)}`,
      `Replication factor: ${await replicaCount(connection, names.definition)}`,
    );
  });
}

async function mend(
  job: Job,
  { topicConfig }: InitOptions,
  registry: SchemaRegistry | undefined,
  warn: Warn,
): Promise<void> {
  const { connection, definition } = job;
  const topics = withSettings(topicsOf(job), topicConfig);
  const found = await existingTopics(
    connection,
    topics.map(({ topic }) => topic),
  );
  // An older job gets its other topics when it is migrated.
  await checkTopics(
    connection,
    topics.filter(({ topic }) => definition.format === FORMAT || found.includes(topic)),
    warn,
  );
  const schemaId = registry && (await mendRegistration(job, registry));
  if (schemaId !== undefined)
    warn(`the schema registry had lost the result's schema: the result now has the id ${schemaId}`);
}

/** It asks nothing of the cluster. */
async function printTopics(settings: InitOptions, wanted: Omit<Definition, 'format' | 'id'>): Promise<void> {
  const text = await withConnection(settings, (connection, names) => {
    const job = new Job(names, { ...wanted, format: FORMAT, id: '' }, connection);
    return Promise.resolve(JSON.stringify(provisionsOf(job, settings), undefined, 2));
  });
  await withOutput({}, [], (sink) => sink.write(`${text}\n`));
}

/** A schema is the same by its text, wherever its file is. */
function resolved({ format, schema }: Source): Options {
  if (schema === undefined) return { sourceFormat: format };
  return {
    sourceFormat: format,
    sourceSchema: `sha256:${createHash('sha256').update(schema).digest('hex').slice(0, 12)}`,
  };
}

async function planOf(settings: InitOptions): Promise<Plan> {
  if (settings.sample === undefined) return planWithoutGraph(settings);
  // Options that contradict each other are refused before the sample is read.
  strategyOf(settings);
  if (settings.twoSided)
    throw new OptionError('sample', 'is one graph, and cannot stand for two collections');
  const messages = new Messages(settings);
  return planAhead(
    settings,
    await readSets(
      [settings.sample],
      { ...settings, window: settings.timeColumn === undefined ? undefined : settings.window },
      messages,
    ),
    (warning) => messages.warn(warning),
  );
}
