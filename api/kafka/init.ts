/** What `kafka init` and the library's `KafkaJob.init` do. */
import { createHash } from 'node:crypto';
import type { Connection } from '../../connectors/kafka/client/connection.js';
import { createJob } from '../../connectors/kafka/job/create.js';
import type { Definition } from '../../connectors/kafka/job/definition.js';
import { withConnection } from '../../connectors/kafka/runner/deployment/connect.js';
import type { JobNames } from '../../connectors/kafka/runner/deployment/names.js';
import { registryOf } from '../../connectors/registry/client.js';
import { sourceOf } from '../../connectors/sources/source.js';
import { liveOptions, searchOptions, type LiveOptions } from '../../pipeline/options.js';
import { planAhead } from '../../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../../pipeline/planner/planner.js';
import type { Plan } from '../../pipeline/similarity/plan.js';
import { queryOf } from '../../pipeline/similarity/query.js';
import type { SetTable } from '../../pipeline/similarity/sets/columns.js';
import { checkTimeColumn } from '../../pipeline/similarity/sets/window.js';
import { parseThreshold } from '../../schemas/decimal.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import { refuseTokens, type InputOptions } from '../../schemas/options/files.js';
import { sourceOptions, type Source } from '../../schemas/options/source.js';
import type { InitSettings } from './options.js';
import { originOf, type Origin } from './origin.js';

type Options = Definition['options'];

/** The options that decide the result and the layout, and so cannot change once a job has state. */
const FIXED = [
  ...Object.keys({ ...searchOptions.shape, ...liveOptions, ...sourceOptions }),
  ...['rounds', 'split', 'partitions', 'inputPartitions', 'schemaRegistry', 'timeColumn', 'fromJob'],
];

/** Where the command and the library differ. */
export interface InitHost {
  readSample(file: string, options: InputOptions & LiveOptions): Promise<SetTable>;
  readonly warn: (warning: string) => void;
  /** An option's name, as the user writes it. */
  readonly spell: (option: string) => string;
}

type Outcome = Awaited<ReturnType<typeof createJob>>;

export function initJob(settings: InitSettings, host: InitHost): Promise<Outcome> {
  return withConnection(settings, async (connection, names) =>
    init(connection, names, await originOf(connection, settings, host.warn), host),
  );
}

async function init(
  connection: Connection,
  names: JobNames,
  origin: Origin,
  host: InitHost,
): Promise<Outcome> {
  const { settings } = origin;
  refuseTokens(settings);
  const { partitions, inputPartitions, replicationFactor } = settings;
  checkTimeColumn(settings);
  if (settings.rounds !== undefined && (settings.window ?? settings.scoreTolerance) !== undefined)
    throw new OptionError(
      'rounds',
      'is for a graph that stands still, and takes no window or score tolerance',
    );
  const [source, registry] = [sourceOf(settings) ?? origin.source, registryOf(settings)];
  const asked = Object.entries({ ...settings, ...queryOf(settings), ...(source && resolved(source)) });
  const options = Object.fromEntries(asked.filter(([name]) => FIXED.includes(name))) as Options;
  const wanted = { partitions, inputPartitions, options, source, plan: await planOf(settings, host) };

  const { job, created } = await createJob(
    connection,
    names,
    wanted,
    replicationFactor,
    registry,
    origin.old,
  );
  if (job.definition.retired) throw new InputError(`job "${settings.job}" has been retired: delete it first`);
  const differences = differencesOf(job.definition.options, options, host);
  if (differences.length > 0)
    throw new InputError(
      `job "${settings.job}" exists with ${differences.join('; ')}: choose another ${host.spell('job')}, or delete it`,
    );
  return { job, created };
}

/** A schema is the same by its text, wherever its file is. */
function resolved({ topic, format, nodeField, dimensionField, schema }: Source): Options {
  const named = { sourceTopic: topic, nodeField, dimensionField, sourceFormat: format };
  if (schema === undefined) return named;
  return {
    ...named,
    sourceSchema: `sha256:${createHash('sha256').update(schema).digest('hex').slice(0, 12)}`,
  };
}

async function planOf(settings: InitSettings, host: InitHost): Promise<Plan> {
  if (settings.sample === undefined) return planWithoutGraph(settings);
  // Options that contradict each other are refused before the sample is read.
  strategyOf(settings);
  return planAhead(
    settings,
    await host.readSample(settings.sample, {
      ...settings,
      window: settings.timeColumn === undefined ? undefined : settings.window,
    }),
    host.warn,
  );
}

function differencesOf(stored: Options, asked: Options, { spell }: InitHost): string[] {
  return Object.keys({ ...stored, ...asked })
    .filter((name) => stored[name] !== asked[name])
    .filter((name) => name !== 'threshold' || !sameDecimal(String(stored[name]), String(asked[name])))
    .map(
      (name) => `${spell(name)} ${String(stored[name] ?? 'unset')}, not ${String(asked[name] ?? 'unset')}`,
    );
}

function sameDecimal(first: string, second: string): boolean {
  const [a, b] = [parseThreshold(first), parseThreshold(second)];
  return a !== undefined && b !== undefined && a.numerator * b.denominator === b.numerator * a.denominator;
}
