/**
 * What `kafka init` fixes for a job's life. It is the first record of the job's own topic, so of two
 * racing inits one wins. It is JSON, so that every release can read at least its format number.
 */
import type { Plan } from '../../../pipeline/similarity/plan.js';
import { withQuestion } from '../../../pipeline/similarity/query.js';
import { InputError } from '../../../schemas/errors.js';
import type { Source } from '../../../schemas/options/source.js';
import type { Connection } from '../client/connection.js';
import { isFailure } from '../client/failure.js';
import { readRange } from '../client/fetch.js';
import { offsetAt } from '../client/offsets.js';
import { Producer } from '../client/producer.js';
import type { Framing } from '../formats/results.js';
import type { JobNames } from './names.js';

/** Raise it with any change to topics, keys, hashing or metadata that an older release would misread. */
export const FORMAT = 1;

export interface Definition {
  readonly format: number;
  /** Tells this job from an earlier one of the same name. */
  readonly id: string;
  readonly partitions: number;
  readonly inputPartitions: number;
  /** What was asked for, by option name. */
  readonly options: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly plan: Plan;
  readonly source?: Source;
  readonly registry?: { readonly url: string; readonly framing: Framing };
}

export async function readDefinition(
  connection: Connection,
  names: JobNames,
): Promise<Definition | undefined> {
  try {
    // An empty fetch does not mean an empty topic: a new leader or a quota gives one too.
    const source = { topic: names.definition, partition: 0 };
    for await (const { records } of readRange(
      connection,
      source,
      0,
      await offsetAt(connection, source, 'end'),
    ))
      if (records.length > 0) return parseDefinition(String(records[0].value), names);
    return undefined;
  } catch (error) {
    if (isFailure(error, 'UNKNOWN_TOPIC_OR_PARTITION')) return undefined;
    throw error;
  }
}

export async function writeDefinition(
  connection: Connection,
  names: JobNames,
  definition: Definition,
): Promise<void> {
  const records = [
    { value: Buffer.from(JSON.stringify({ ...definition, plan: withQuestion(definition.plan) })) },
  ];
  await (await Producer.open(connection)).send([{ topic: names.definition, partition: 0, records }]);
}

function parseDefinition(text: string, names: JobNames): Definition {
  let definition: Partial<Definition> | null = null;
  try {
    definition = JSON.parse(text) as Partial<Definition> | null;
  } catch {
    // Reported below.
  }
  if (typeof definition?.format !== 'number')
    throw new InputError(`the topic ${names.definition} does not hold a job's definition`);
  if (definition.format > FORMAT) {
    const formats = `has format ${definition.format}, and this release reads up to ${FORMAT}`;
    throw new InputError(`job "${names.job}" ${formats}: use a newer lsf-join`);
  }
  const { question, ...plan } = definition.plan as unknown as ReturnType<typeof withQuestion<Plan>>;
  return { ...(definition as Definition), plan: { query: question, ...plan } };
}
