/** What `kafka init` fixes for a job's life. */
import * as z from 'zod/mini';
import type { JoinConfig } from '../../../pipeline/config.js';
import { liveConfigOf, liveOptions, queryOptions } from '../../../pipeline/options.js';
import { FORMS, type Plan } from '../../../pipeline/similarity/plan.js';
import { withQuestion } from '../../../pipeline/similarity/query.js';
import { InputError } from '../../../schemas/errors.js';
import { inputOptions } from '../../../schemas/options/files.js';
import { storedSource } from '../../../schemas/options/source.js';
import { FORMAT, parseDefinition, type StoredDefinition } from '../runner/deployment/definition-topic.js';
import type { JobNames } from '../runner/deployment/names.js';
import { followedJobs } from './followed.js';
import { framing } from './result-framing.js';

const count = z.int().check(z.positive());

// Strict, since a field that this release does not know would change the result.
const filter = z.strictObject({
  form: z.enum(FORMS),
  equations: count,
  bits: z.int(),
  rows: z.union([count, z.literal('all')]),
  fold: z.optional(count),
  iterations: count,
  split: z.optional(count),
});

const plan = z.strictObject({
  question: z.strictObject(queryOptions),
  seed: z.int(),
  expectedRecall: z.number(),
  filter: z.optional(filter),
  rounds: z.optional(z.array(count)),
});

const definition = z.object({
  format: z.literal([1, FORMAT]),
  /** The format that the job was made in, if it has been migrated. */
  migratedFrom: z.optional(z.int()),
  id: z.string(),
  partitions: count,
  inputPartitions: count,
  /** What was asked for, by option name. */
  options: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.undefined()])),
  plan: z.pipe(
    plan,
    z.transform(({ question, ...rest }): Plan => ({ query: question, ...rest })),
  ),
  /** What places the result's keys. Without it, they go by their node, as in the job's own queues. */
  keyHash: z.optional(z.literal('murmur2')),
  source: z.optional(storedSource),
  follows: followedJobs,
  /** All that is left of it is its changes topic. */
  retired: z.optional(z.boolean()),
  registry: z.optional(z.object({ url: z.string(), framing })),
});

export type Definition = z.output<typeof definition>;

export function definitionOf(stored: StoredDefinition, names: JobNames): Definition {
  if (stored.pipeline)
    throw new InputError(
      `job "${names.job}" is a pipeline of a program's own: use that program's KafkaRunner`,
    );
  return parseDefinition(definition, stored, names);
}

export function storedFormOf(definition: Definition): StoredDefinition {
  return { ...definition, plan: withQuestion(definition.plan) };
}

const storedOptions = z.object({ ...liveOptions, tokens: inputOptions.tokens });

export function configOf({ plan, options }: Definition): JoinConfig {
  const { tokens, ...live } = z.parse(storedOptions, options);
  return { plan, tokens, ...liveConfigOf(live) };
}
