/** A query's threshold, compared exactly. Only a rank key that rounds to the threshold's own double needs a second look. */
import { parseThreshold, type Fraction } from '../../schemas/decimal.js';
import { denominator, numerator, settledKey } from './formula.js';
import type { Measure } from './measure.js';
import { measureOf, type Query } from './query.js';

export class Threshold {
  readonly measure: Measure;
  /** The threshold's rank key as the nearest double, or under a root or another power a hair less; 0 without a threshold. */
  readonly leastKey: number;
  readonly minOverlap: number;
  /** A key above this meets the threshold for sure. */
  private readonly sureKey: number;
  private readonly least: Fraction;
  /** Below this, a key's denominator is too small for a different fraction to share the threshold's double. */
  private readonly safeDenominator: number;

  constructor(query: Query) {
    const measure = (this.measure = measureOf(query));
    const score = parseThreshold(query.threshold ?? '') ?? { numerator: 0n, denominator: 1n };
    const power = BigInt(measure.power);
    this.least = { numerator: score.numerator ** power, denominator: score.denominator ** power };
    const decimals = this.least.denominator.toString().length - 1;
    const nearest = Number(`${this.least.numerator.toString()}e-${decimals}`);
    const key = measure.isWeighted ? settledKey(measure, nearest) : nearest;
    const hasPower =
      measure.mean > 0 && measure.asymmetry > 0 && measure.asymmetry < 1 && !measure.isWeighted;
    const hasRoot = hasPower && measure.isSymmetric;
    [this.leastKey, this.sureKey] = hasPower ? [key * (1 - ROUNDING), key * (1 + ROUNDING)] : [key, key];
    const doublesDecide = key === 0 || measure.isWeighted || (measure.mean > 0 && !hasRoot);
    this.safeDenominator = doublesDecide ? Infinity : hasRoot ? 0 : 2 ** 52 / Number(this.least.numerator);
    this.minOverlap = query.minOverlap ?? 1;
  }

  /** Whether a pair without weights shares enough dimensions and meets the threshold. */
  isMet(overlap: number, size: number, partnerSize: number): boolean {
    if (overlap < this.minOverlap || this.leastKey === 0) return overlap >= this.minOverlap;
    const { measure, least } = this;
    const key = measure.rankKey(overlap, size, partnerSize);
    if (key < this.leastKey || key > this.sureKey) return key > this.leastKey;
    const below = denominator(measure, overlap, size, partnerSize);
    if (below < this.safeDenominator) return true;
    const above = BigInt(numerator(measure, overlap)) * least.denominator;
    if (measure.mean === 0) return above >= BigInt(below) * least.numerator;
    const rest = above - BigInt(measure.shrink) * least.numerator;
    return (
      rest >= 0n &&
      rest ** 2n >= (BigInt(measure.mean) * least.numerator) ** 2n * BigInt(size) * BigInt(partnerSize)
    );
  }

  /** The same for a pair with weights. */
  isMetByKey(key: number, overlap: number): boolean {
    return key > 0 && key >= this.leastKey && overlap >= this.minOverlap;
  }

  /** Whether `rankKey >= leastKey` alone decides `isMet` for all sets up to this size. */
  doublesSuffice(largestSize: number): boolean {
    return denominator(this.measure, 0, largestSize, largestSize) < this.safeDenominator;
  }
}

/** More than the few steps of a key can be off by. */
const ROUNDING = 1e-14;
