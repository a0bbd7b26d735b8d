/** A query's threshold, compared exactly. Only a rank key that rounds to the threshold's own double needs a second look. */
import { parseThreshold, type Fraction } from '../../schemas/decimal.js';
import { denominator, numerator } from './formula.js';
import type { Measure } from './measure.js';
import { measureOf, type Query } from './query.js';

export class Threshold {
  readonly measure: Measure;
  /** The threshold's rank key as the nearest double; 0 without a threshold. */
  readonly leastKey: number;
  private readonly least: Fraction;
  /** Below this, a key's denominator is too small for a different fraction to share the threshold's double. */
  private readonly safeDenominator: number;

  constructor(query: Query) {
    this.measure = measureOf(query);
    const score = parseThreshold(query.threshold ?? '') ?? { numerator: 0n, denominator: 1n };
    const power = BigInt(this.measure.power);
    this.least = { numerator: score.numerator ** power, denominator: score.denominator ** power };
    const decimals = this.least.denominator.toString().length - 1;
    this.leastKey = Number(`${this.least.numerator.toString()}e-${decimals}`);
    this.safeDenominator = 2 ** 52 / Number(this.least.numerator);
  }

  /** Whether the pair shares a dimension and meets the threshold. */
  isMet(overlap: number, size: number, partnerSize: number): boolean {
    if (overlap === 0 || this.leastKey === 0) return overlap > 0;
    const { measure, least } = this;
    const key = measure.rankKey(overlap, size, partnerSize);
    if (key !== this.leastKey) return key > this.leastKey;
    const below = denominator(measure, overlap, size, partnerSize);
    if (below < this.safeDenominator) return true;
    return BigInt(numerator(measure, overlap)) * least.denominator >= BigInt(below) * least.numerator;
  }

  /** Whether `rankKey >= leastKey` alone decides `isMet` for all sets up to this size. */
  doublesSuffice(largestSize: number): boolean {
    return denominator(this.measure, 0, largestSize, largestSize) < this.safeDenominator;
  }
}
