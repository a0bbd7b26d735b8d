/** Building blocks of the option schemas. A flag arrives as text and a library option as a value; both pass. */
import * as z from 'zod/mini';
import { InputError, OptionError } from '../errors.js';

const DECIMAL = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text);
}

/** A number for which `accepts` holds. `expected` completes "must be …". */
export function numberThat(expected: string, accepts: (value: number) => boolean) {
  const error = `must be ${expected}`;
  const toNumber = (value: number | string) =>
    typeof value === 'number' || isDecimal(value) ? Number(value) : NaN;
  return z.pipe(
    z.pipe(z.union([z.number(), z.string()], { error }), z.transform(toNumber)),
    z.number({ error }).check(z.refine(accepts, { error })),
  );
}

export function wholeNumber(least: number, most: number) {
  return numberThat(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

export function oneOf<const Names extends readonly string[]>(names: Names) {
  return z.enum(names, { error: `must be one of ${names.join(', ')}` });
}

export function nonEmptyText(expected = 'text that is not empty') {
  const error = `must be ${expected}`;
  return z.string({ error }).check(z.minLength(1, { error }));
}

export const filePath = nonEmptyText("a file's path");

export function flag() {
  return z.boolean({ error: 'must be true or false' });
}

/** Validates options, and reports the first fault with the option's name, its range and what came. */
export function parseOptions<Schema extends z.ZodMiniType>(
  schema: Schema,
  options: unknown,
): z.output<Schema> {
  const result = z.safeParse(schema, options);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === 'unrecognized_keys') throw new OptionError(issue.keys[0], 'is not an option');
  if (issue.path.length === 0) throw new InputError('the options must be an object');
  const option = String(issue.path[0]);
  const given = (options as Record<string, unknown>)[option];
  const shown = typeof given === 'string' ? JSON.stringify(given) : String(given);
  // An option that takes no value at all is refused whatever came.
  const isBare = given === undefined || (issue.code === 'custom' && issue.params?.isBare === true);
  throw new OptionError(option, isBare ? issue.message : `${issue.message}, not ${shown}`);
}

/** Several texts, as a list or with commas between. */
export const list = (error: string) =>
  z.pipe(
    z.union([z.string(), z.array(z.string())], { error }),
    z.transform((given) => [given].flat().flatMap((text) => text.split(',').map((item) => item.trim()))),
  );
