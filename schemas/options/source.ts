/** Where a job's changes come from, besides its own changes topic. The job stores these, so none is a secret. */
import * as z from 'zod/mini';
import { nonEmptyText, oneOf } from './validation.js';

const FORMATS = ['rows', 'table', 'debezium'] as const;
const field = z.optional(nonEmptyText());

/** One of the collections of a two-sided job. */
export const sideOption = z.optional(oneOf(['first', 'against']));

export const sourceOptions = {
  sourceTopic: z.optional(z.string().check(z.regex(/^[\w.-]{1,249}$/, { error: "must be a topic's name" }))),
  sourceFormat: z.optional(oneOf(FORMATS)),
  nodeField: field,
  dimensionField: field,
  /** The file of the Avro schema of values that have no framing. */
  sourceSchema: field,
  /** The collection that its rows belong to. */
  sourceSide: sideOption,
};

export type SourceOptions = z.output<z.ZodMiniObject<typeof sourceOptions>>;

export const storedSource = z.strictObject({
  topic: z.string(),
  format: z.enum(FORMATS),
  nodeField: z.string(),
  dimensionField: z.string(),
  weightField: z.optional(z.string()),
  timeField: z.optional(z.string()),
  side: sideOption,
  /** The text of an Avro schema. */
  schema: z.optional(z.string()),
  /** How the topic was when the job first met it: compacted, and without its first records. */
  compacted: z.optional(z.boolean()),
  partial: z.optional(z.boolean()),
  /** A job of format 1 took dates, and decimals in JSON, for ids as they were encoded. It goes on doing so. */
  encodedIds: z.optional(z.boolean()),
});

export type Source = z.output<typeof storedSource>;
