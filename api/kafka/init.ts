/** What `kafka init` and the library's `KafkaJob.init` do. */
import { createHash } from 'node:crypto';
import { existingTopics, replicaCount } from '../../connectors/kafka/client/admin.js';
import type { Connection } from '../../connectors/kafka/client/connection.js';
import { createJob } from '../../connectors/kafka/job/create.js';
import type { Definition } from '../../connectors/kafka/job/definition.js';
import { Job } from '../../connectors/kafka/job/job.js';
import { mendRegistration } from '../../connectors/kafka/job/registry-watch.js';
import {
  checkTopics,
  withSettings,
  type Warn,
} from '../../connectors/kafka/runner/deployment/check-topics.js';
import { withConnection } from '../../connectors/kafka/runner/deployment/connect.js';
import { FORMAT } from '../../connectors/kafka/runner/deployment/definition-topic.js';
import type { JobNames } from '../../connectors/kafka/runner/deployment/names.js';
import { provisionsOf } from '../../connectors/kafka/runner/deployment/provisioning.js';
import { topicsOf } from '../../connectors/kafka/runner/deployment/topics.js';
import { registryOf, type SchemaRegistry } from '../../connectors/registry/client.js';
import { sourceOf } from '../../connectors/sources/source.js';
import type { LiveOptions } from '../../pipeline/options.js';
import { planAhead } from '../../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../../pipeline/planner/planner.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { checkTimeColumn } from '../../pipeline/similarity/sets/window.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import { givenInputOptions, type InputOptions } from '../../schemas/options/files.js';
import type { Source } from '../../schemas/options/source.js';
import { differencesOf, FIXED, queryOptionsOf, type Options } from './fixed-options.js';
import type { InitSettings } from './options.js';
import { originOf, type Origin } from './origin.js';

/** Where the command and the library differ. */
export interface InitHost {
  readSample(file: string, options: InputOptions & LiveOptions): Promise<SetTable>;
  readonly warn: (warning: string) => void;
  /** An option's name, as the user writes it. */
  readonly spell: (option: string) => string;
}

type Outcome = Awaited<ReturnType<typeof createJob>> & { readonly replicas: number };

export function initJob(settings: InitSettings, host: InitHost): Promise<Outcome> {
  return withConnection(settings, async (connection, names) =>
    init(connection, names, await originOf(connection, settings, host.warn), host),
  );
}

/** What to ask the cluster's owners for. It asks nothing of the cluster. */
export async function provisionsFor(settings: InitSettings, host: InitHost) {
  if (settings.fromJob !== undefined)
    throw new OptionError('fromJob', 'needs the cluster: print the topics without it');
  const wanted = await wantedOf({ settings }, host);
  return withConnection(settings, (connection, names) =>
    Promise.resolve(
      provisionsOf(new Job(names, { ...wanted, format: FORMAT, id: '' }, connection), settings),
    ),
  );
}

async function wantedOf(origin: Origin, host: InitHost): Promise<Omit<Definition, 'format' | 'id'>> {
  const { settings } = origin;
  const { partitions, inputPartitions } = settings;
  checkTimeColumn(settings);
  const login = (['schemaRegistryUsername', 'schemaRegistryPasswordFile'] as const).find(
    (name) => settings[name],
  );
  if (login && settings.schemaRegistry === undefined)
    throw new OptionError(login, `needs ${host.spell('schemaRegistry')}`);
  if (settings.rounds !== undefined && (settings.window ?? settings.scoreTolerance) !== undefined)
    throw new OptionError(
      'rounds',
      'is for a graph that stands still, and takes no window or score tolerance',
    );
  const source = sourceOf(settings) ?? origin.source;
  const asked = Object.entries({ ...settings, ...queryOptionsOf(settings), ...(source && resolved(source)) });
  const options = Object.fromEntries(asked.filter(([name]) => FIXED.includes(name))) as Options;
  return { partitions, inputPartitions, options, source, plan: await planOf(settings, host) };
}

async function init(
  connection: Connection,
  names: JobNames,
  origin: Origin,
  host: InitHost,
): Promise<Outcome> {
  const { settings, old: from } = origin;
  const { replicationFactor, topicConfig } = settings;
  const [wanted, registry, { warn }] = [await wantedOf(origin, host), registryOf(settings), host];
  const { job, created } = await createJob(connection, names, wanted, {
    replicationFactor,
    topicConfig,
    registry,
    warn,
    from,
  });
  if (job.definition.retired) throw new InputError(`job "${settings.job}" has been retired: delete it first`);
  const differences = differencesOf(job.definition.options, wanted.options, host.spell);
  if (differences.length > 0)
    throw new InputError(
      `job "${settings.job}" exists with ${differences.join('; ')}: choose another ${host.spell('job')}, or delete it`,
    );
  if (!created) await mend(job, settings, registry, warn);
  return { job, created, replicas: await replicaCount(connection, names.definition) };
}

async function mend(
  job: Job,
  { topicConfig }: InitSettings,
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

/** A schema is the same by its text, wherever its file is. */
function resolved({ topic, format, nodeField, dimensionField, side, schema }: Source): Options {
  const named = { sourceTopic: topic, nodeField, dimensionField, sourceFormat: format, sourceSide: side };
  if (schema === undefined) return named;
  return {
    ...named,
    sourceSchema: `sha256:${createHash('sha256').update(schema).digest('hex').slice(0, 12)}`,
  };
}

/** The input options that are given, and that the job does not keep. */
export const sampleOptionsIn = (settings: InputOptions) =>
  givenInputOptions(settings).filter((name) => !FIXED.includes(name));

async function planOf(settings: InitSettings, host: InitHost): Promise<Plan> {
  if (settings.sample === undefined) {
    const stray = sampleOptionsIn(settings).at(0);
    if (stray)
      throw new OptionError(
        stray,
        `says how to read a file: give it to load, or with ${host.spell('sample')}`,
      );
    return planWithoutGraph(settings);
  }
  // Options that contradict each other are refused before the sample is read.
  strategyOf(settings);
  if (settings.twoSided)
    throw new OptionError('sample', 'is one graph, and cannot stand for two collections');
  return planAhead(
    settings,
    await host.readSample(settings.sample, {
      ...settings,
      window: settings.timeColumn === undefined ? undefined : settings.window,
    }),
    host.warn,
  );
}
