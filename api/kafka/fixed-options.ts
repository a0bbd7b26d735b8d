/** What `init` stores, and how that differs from what is asked for later. */
import type { Definition } from '../../connectors/kafka/job/definition.js';
import { liveOptions, queryOptions, searchOptions } from '../../pipeline/options.js';
import { queryOf, type QueryOptions } from '../../pipeline/similarity/query.js';
import { parseThreshold } from '../../schemas/decimal.js';
import { sourceOptions } from '../../schemas/options/source.js';
import { parseDuration } from '../../schemas/times.js';

export type Options = Definition['options'];
/** An option's name, as the user writes it. */
type Spell = (option: string) => string;

/** The options that decide the result and the layout, and so cannot change once a job has state. */
export const FIXED = [
  ...Object.keys({ ...searchOptions.shape, ...liveOptions, ...sourceOptions }),
  ...['rounds', 'split', 'partitions', 'inputPartitions', 'schemaRegistry', 'timeColumn'],
  ...['weightColumn', 'tokens', 'fromJob'],
];

/** Each option of the query as the query has it: with what is implied, and unset at its default. */
export function queryOptionsOf(settings: QueryOptions): Options {
  const query: Options = { ...queryOf(settings) };
  return Object.fromEntries(Object.keys(queryOptions).map((name) => [name, query[name]]));
}

export function differencesOf(stored: Options, asked: Options, spell: Spell): string[] {
  return Object.keys({ ...stored, ...asked })
    .filter((name) => !isSame(name, stored[name], asked[name]))
    .map(
      (name) => `${spell(name)} ${String(stored[name] ?? 'unset')}, not ${String(asked[name] ?? 'unset')}`,
    );
}

function isSame(name: string, stored: Options[string], asked: Options[string]): boolean {
  if (stored === asked) return true;
  if (name === 'threshold') return sameDecimal(String(stored), String(asked));
  if (name === 'window') return parseDuration(String(stored)) === parseDuration(String(asked));
  return name === 'scoreTolerance' && (stored ?? 0) === (asked ?? 0);
}

function sameDecimal(first: string, second: string): boolean {
  const [a, b] = [parseThreshold(first), parseThreshold(second)];
  return a !== undefined && b !== undefined && a.numerator * b.denominator === b.numerator * a.denominator;
}

export const variableOf = (flag: string) => `LSF_JOIN_${flag.slice(2).replaceAll('-', '_').toUpperCase()}`;

/** The variables that set a fixed option to something else than the job has. Only `init` reads them. */
export function ignoredVariables({ options, plan }: Definition, spell: Spell): string[] {
  const stored: Options = { ...plan.query, ...options };
  // A worker may have another address for the registry, and a schema is stored by its hash.
  return FIXED.filter((name) => name !== 'schemaRegistry' && name !== 'sourceSchema').flatMap((name) => {
    const [given, has] = [process.env[variableOf(spell(name))], String(stored[name] ?? 'unset')];
    const agrees = given === has || Number(given) === Number(has) || isSame(name, has, given);
    return given === undefined || given === '' || agrees
      ? []
      : `${variableOf(spell(name))}=${given} is ignored: the job has ${spell(name)} ${has}`;
  });
}
