/** Where a job's changes come from, besides its own changes topic. The job stores these, so none is a secret. */
import * as z from 'zod/mini';
import { nonEmptyText, oneOf } from './validation.js';

const field = z.optional(nonEmptyText());

export const sourceOptions = {
  sourceTopic: z.optional(z.string().check(z.regex(/^[\w.-]{1,249}$/, { error: "must be a topic's name" }))),
  sourceFormat: z.optional(oneOf(['rows', 'debezium'])),
  nodeField: field,
  dimensionField: field,
  /** The file of the Avro schema of values that have no framing. */
  sourceSchema: field,
};

export type SourceOptions = z.output<z.ZodMiniObject<typeof sourceOptions>>;

export const storedSource = z.strictObject({
  topic: z.string(),
  format: z.enum(['rows', 'debezium']),
  nodeField: z.string(),
  dimensionField: z.string(),
  /** The text of an Avro schema. */
  schema: z.optional(z.string()),
});

export type Source = z.output<typeof storedSource>;
