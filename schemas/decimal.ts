import { isDecimal } from './options/validation.js';

export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** The exact value of a decimal in (0, 1], or undefined for any other text. */
export function parseThreshold(text: string): Fraction | undefined {
  if (!isDecimal(text)) return undefined;
  const [digits, exponent = '0'] = text.toLowerCase().split('e');
  const [whole, decimals = ''] = digits.split('.');
  const shift = Number(exponent) - decimals.length;
  const numerator = BigInt(whole + decimals) * 10n ** BigInt(Math.max(shift, 0));
  const denominator = 10n ** BigInt(Math.max(-shift, 0));
  return numerator > 0n && numerator <= denominator ? { numerator, denominator } : undefined;
}
