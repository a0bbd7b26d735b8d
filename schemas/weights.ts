import { InputError } from './errors.js';
import { WEIGHT_LIMITS } from './limits.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** `4,5` has a decimal comma, but `1,234` may be a thousand and more. */
const DECIMAL_COMMA = /^[+-]?(0,\d+|\d+,(\d{1,2}|\d{4,}))(e[+-]?\d+)?$/i;

/** NaN for what is no number. */
export function numberIn(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  if (typeof value !== 'string') return NaN;
  if (DECIMAL.test(value)) return Number(value);
  return DECIMAL_COMMA.test(value) ? Number(value.replace(',', '.')) : NaN;
}

/** 0, or within the limits. The message of its InputError follows the field's name in a sentence. */
export function parseWeight(value: unknown): number {
  const weight = numberIn(value);
  if (weight === 0 || (weight >= WEIGHT_LIMITS.least && weight <= WEIGHT_LIMITS.most)) return weight;
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value);
  if (weight > 0 && weight < Infinity)
    throw new InputError(
      `is outside the limits of ${WEIGHT_LIMITS.least} to ${WEIGHT_LIMITS.most}: ${shown}`,
    );
  throw new InputError(`is ${weight < 0 ? 'negative' : 'not a finite number'}: ${shown}`);
}
