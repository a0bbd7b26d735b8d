/** The synthetic graphs. The generator holds the defaults. */
import * as z from 'zod/mini';
import { queryOptions, strategyOptions } from '../../pipeline/options.js';
import { InputError, OptionError } from '../../schemas/errors.js';
import { outputOptions } from '../../schemas/options/files.js';
import { numberThat, oneOf, parseOptions, wholeNumber } from '../../schemas/options/validation.js';

const generateOptions = z.strictObject({
  kind: oneOf(['skewed', 'matching']),
  nodes: wholeNumber(1, 2 ** 30),
  degree: z.optional(wholeNumber(1, 100_000)),
  gamma: z.optional(numberThat('from 1 to 1000', (value) => value >= 1 && value <= 1000)),
  similarity: queryOptions.threshold,
  seed: strategyOptions.seed,
  output: outputOptions.output,
});

export function parseGenerateOptions(given: unknown): z.output<typeof generateOptions> {
  try {
    const options = parseOptions(generateOptions, given);
    if (options.kind === 'matching' || options.similarity === undefined) return options;
    throw new OptionError('similarity', 'is for a matching graph; a skewed one has no partners');
  } catch (error) {
    // The kind is an argument, and has no flag to be named by.
    if (error instanceof OptionError && error.option === 'kind') throw new InputError(`the ${error.message}`);
    throw error;
  }
}
