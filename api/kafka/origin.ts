/** What a job that is made with `fromJob` takes over from the old one. */
import type { Connection } from '../../connectors/kafka/client/connection.js';
import { configOf, definitionOf, type Definition } from '../../connectors/kafka/job/definition.js';
import { checkGraphReadable } from '../../connectors/kafka/job/graph.js';
import { findJob, type Job } from '../../connectors/kafka/job/job.js';
import { readStoredDefinition } from '../../connectors/kafka/runner/deployment/definition-topic.js';
import { JobNames } from '../../connectors/kafka/runner/deployment/names.js';
import { liveConfigOf } from '../../pipeline/options.js';
import { OptionError } from '../../schemas/errors.js';
import { sourceOptions } from '../../schemas/options/source.js';
import { queryOptionsOf } from './fixed-options.js';
import type { InitSettings } from './options.js';

/** They say what the graph is and how its changes are read, whatever is asked of it. */
const INHERITED = [
  'window',
  'timeColumn',
  'schemaRegistry',
  'weighted',
  'weightColumn',
  'twoSided',
  'tokens',
] as const;

export interface Origin {
  /** With what is inherited filled in. */
  readonly settings: InitSettings;
  readonly source?: Definition['source'];
  /** Absent once the new job exists, which may outlive it. */
  readonly old?: Job;
}

export async function originOf(
  connection: Connection,
  settings: InitSettings,
  warn: (warning: string) => void,
): Promise<Origin> {
  if (settings.fromJob === undefined) return { settings };
  const names = new JobNames(settings.job, settings.prefix);
  const standing = await readStoredDefinition(connection, names);
  if (standing) return inherit(settings, definitionOf(standing, names));

  const old = await findJob(connection, { ...settings, job: settings.fromJob });
  checkGraphReadable(old);
  const given = Object.keys(sourceOptions).find((name) => settings[name as keyof InitSettings] !== undefined);
  if (old.definition.source && given !== undefined)
    throw new OptionError(given, `does not go with job "${settings.fromJob}", whose source is taken over`);
  const origin = { ...inherit(settings, old.definition), old };
  const asked = { ...origin.settings, ...queryOptionsOf(origin.settings) };
  // A source's rows have been read by their columns already.
  const fixed = [
    'weighted',
    'twoSided',
    'tokens',
    ...(old.definition.source ? (['weightColumn', 'timeColumn'] as const) : []),
  ] as const;
  for (const name of fixed)
    if (asked[name] !== old.definition.options[name])
      throw new OptionError(name, `must be as in job "${settings.fromJob}", whose graph is taken over`);
  checkWindow(old, origin.settings, warn);
  return origin;
}

function inherit(settings: InitSettings, { options, source }: Definition): Origin {
  const inherited = Object.fromEntries(INHERITED.map((name) => [name, settings[name] ?? options[name]]));
  const known = Object.entries(inherited).filter(([, value]) => value !== undefined);
  return { settings: { ...settings, ...Object.fromEntries(known) }, source };
}

function checkWindow({ definition, names }: Job, settings: InitSettings, warn: (warning: string) => void) {
  const [before, now] = [configOf(definition).window, liveConfigOf(settings).window];
  if (now === undefined) return;
  if (before === undefined)
    throw new OptionError('window', `needs the edges' times, and job "${names.job}" has kept none`);
  if (now > before)
    warn(`the window is longer than that of job "${names.job}", whose expired edges are gone`);
}
