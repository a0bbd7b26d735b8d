import { createHash } from 'node:crypto';
import { createJob } from '../../../connectors/kafka/job/create.js';
import type { Definition } from '../../../connectors/kafka/job/definition.js';
import { CHANGES } from '../../../connectors/kafka/job/job.js';
import { withConnection } from '../../../connectors/kafka/runner/deployment/connect.js';
import { registryOf } from '../../../connectors/registry/client.js';
import { sourceOf } from '../../../connectors/sources/source.js';
import { liveOptions, searchOptions } from '../../../pipeline/options.js';
import { planAhead } from '../../../pipeline/planner/plan-ahead.js';
import { planWithoutGraph, strategyOf } from '../../../pipeline/planner/planner.js';
import type { Plan } from '../../../pipeline/similarity/plan.js';
import { queryOf } from '../../../pipeline/similarity/query.js';
import { checkTimeColumn } from '../../../pipeline/similarity/sets/window.js';
import { parseThreshold } from '../../../schemas/decimal.js';
import { InputError, OptionError } from '../../../schemas/errors.js';
import { sourceOptions, type Source } from '../../../schemas/options/source.js';
import { parseOptions } from '../../../schemas/options/validation.js';
import { initOptions, type InitOptions } from '../../options/kafka.js';
import { describePlan } from '../../output/describe-plan.js';
import { flagOf } from '../../output/failure.js';
import { Messages } from '../../output/messages.js';
import { readSets } from '../read-sets.js';

type Options = Definition['options'];

/** The options that decide the result and the layout, and so cannot change once a job has state. */
const FIXED = [
  ...Object.keys({ ...searchOptions.shape, ...liveOptions, ...sourceOptions }),
  ...[
    'rounds',
    'split',
    'partitions',
    'inputPartitions',
    'schemaRegistry',
    'timeColumn',
    'weightColumn',
    'tokens',
  ],
];

export async function init(flags: unknown): Promise<void> {
  const settings = parseOptions(initOptions, flags);
  const { partitions, inputPartitions, replicationFactor } = settings;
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

  const { job, created } = await withConnection(settings, (connection, names) =>
    createJob(connection, names, wanted, replicationFactor, registry),
  );
  const differences = differencesOf(job.definition.options, options);
  if (differences.length > 0)
    throw new InputError(
      `job "${settings.job}" exists with ${differences.join('; ')}: choose another --job, or delete it`,
    );
  new Messages(settings).note(
    `Job "${settings.job}" ${created ? 'created' : 'exists with these options'}: ${describePlan(job.definition.plan)}`,
    `Changes go to ${job.names.topic(CHANGES)}, and the result to ${job.names.topic(job.output)}`,
  );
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

function differencesOf(stored: Options, asked: Options): string[] {
  return Object.keys({ ...stored, ...asked })
    .filter((name) => stored[name] !== asked[name])
    .filter((name) => name !== 'threshold' || !sameDecimal(String(stored[name]), String(asked[name])))
    .map(
      (name) => `${flagOf(name)} ${String(stored[name] ?? 'unset')}, not ${String(asked[name] ?? 'unset')}`,
    );
}

function sameDecimal(first: string, second: string): boolean {
  const [a, b] = [parseThreshold(first), parseThreshold(second)];
  return a !== undefined && b !== undefined && a.numerator * b.denominator === b.numerator * a.denominator;
}
