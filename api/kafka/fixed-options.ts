/** What `init` stores, and how that differs from what is asked for later. */
import type { Definition } from '../../connectors/kafka/job/definition.js';
import { liveOptions, searchOptions } from '../../pipeline/options.js';
import { parseThreshold } from '../../schemas/decimal.js';
import { sourceOptions } from '../../schemas/options/source.js';

export type Options = Definition['options'];
/** An option's name, as the user writes it. */
type Spell = (option: string) => string;

/** The options that decide the result and the layout, and so cannot change once a job has state. */
export const FIXED = [
  ...Object.keys({ ...searchOptions.shape, ...liveOptions, ...sourceOptions }),
  ...['rounds', 'split', 'partitions', 'inputPartitions', 'schemaRegistry', 'timeColumn'],
  ...['weightColumn', 'tokens', 'fromJob'],
];

export function differencesOf(stored: Options, asked: Options, spell: Spell): string[] {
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

/** The variables that set a fixed option to something else than the job has. Only `init` reads them. */
export function ignoredVariables({ options, plan }: Definition, spell: Spell): string[] {
  const stored: Options = { ...plan.query, ...options };
  const variableOf = (name: string) => `LSF_JOIN_${spell(name).slice(2).replaceAll('-', '_').toUpperCase()}`;
  // A worker may have another address for the registry, and a schema is stored by its hash.
  return FIXED.filter((name) => name !== 'schemaRegistry' && name !== 'sourceSchema').flatMap((name) => {
    const [given, has] = [process.env[variableOf(name)], String(stored[name] ?? 'unset')];
    const isSame = given === has || Number(given) === Number(has);
    return given === undefined || given === '' || isSame
      ? []
      : `${variableOf(name)}=${given} is ignored: the job has ${spell(name)} ${has}`;
  });
}
